appId: app.sluice.Sluice
productName: Sluice
artifactName: ${name}-${version}-${os}-${arch}.${ext}

directories:
  output: release
  buildResources: resources
icon: resources/icons/icon.png

# All else is bundled into dist/. SQLite comes prebuilt and needs no rebuild for Electron.
# Each system below keeps its own binary by name, because ${platform} stands for the build host.
files:
  - dist/{app,window,extension}/**
  - resources/icons/*.png
  - LICENSE
  - "!**/{.built,*.map}"
  - "!node_modules/node-addon-api"
  - "!node_modules/@photostructure/sqlite/{src,scripts}"
npmRebuild: false
asarUnpack: "**/*.node"
beforePack: ./scripts/lib/pack-hooks.mjs
afterPack: ./scripts/lib/pack-hooks.mjs

electronFuses:
  runAsNode: false
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  onlyLoadAppFromAsar: true
  enableEmbeddedAsarIntegrityValidation: true
  enableCookieEncryption: true
  grantFileProtocolExtraPrivileges: false
  resetAdHocDarwinSignature: true

fileAssociations:
  - { ext: meta4, name: Metalink, mimeType: application/metalink4+xml, role: Viewer }
  - { ext: metalink, name: Metalink 3, mimeType: application/metalink+xml, role: Viewer }

win:
  target: nsis
  files:
    - filter: [package.json, "!node_modules/@photostructure/sqlite/prebuilds/!(win32-${arch})"]
  extraFiles:
    - { from: release/launcher, to: bin }
nsis:
  include: resources/windows/installer.nsh
  oneClick: false
  # File associations need an install for all users.
  perMachine: true
  allowToChangeInstallationDirectory: true

mac:
  target: dmg
  category: public.app-category.utilities
  files:
    - filter: [package.json, "!node_modules/@photostructure/sqlite/prebuilds/!(darwin-${arch})"]
  hardenedRuntime: true
  entitlements: resources/mac/entitlements.plist
  extendInfo:
    NSAppleEventsUsageDescription: Sluice shuts the computer down when your downloads are done, if you ask it to.

# `npm run package` makes the .deb and the tarball.
linux:
  target: AppImage
  files:
    - filter: [package.json, "!node_modules/@photostructure/sqlite/prebuilds/!(linux-${arch})"]
  executableName: sluice
  icon: resources/icons/linux
  category: Network;FileTransfer
  extraFiles:
    - { from: resources/linux/sluice, to: bin/sluice }
appImage:
  # The default is --no-sandbox.
  executableArgs: []
