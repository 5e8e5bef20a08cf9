appId: app.sluice.Sluice
productName: Sluice
artifactName: ${name}-${version}-${os}-${arch}.${ext}

directories:
  output: release
  buildResources: resources
icon: resources/icons/icon.png

# All else is bundled into dist/. SQLite comes prebuilt and needs no rebuild for Electron.
files:
  - dist/{app,window}/**
  - resources/icons/*.png
  - LICENSE
  - "!**/{.built,*.map}"
  - "!node_modules/node-addon-api"
  - "!node_modules/@photostructure/sqlite/{src,scripts}"
  - "!node_modules/@photostructure/sqlite/prebuilds/!(${platform}-${arch})"
npmRebuild: false
asarUnpack: "**/*.node"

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
nsis:
  oneClick: false
  # File associations need an install for all users.
  perMachine: true
  allowToChangeInstallationDirectory: true

mac:
  target: dmg
  category: public.app-category.utilities
  hardenedRuntime: true

linux:
  target: [AppImage, deb]
  executableName: sluice
  icon: resources/icons/linux
  category: Network;FileTransfer
  maintainer: The Sluice authors
  extraFiles:
    - { from: resources/linux/sluice, to: bin/sluice }
deb:
  afterInstall: resources/linux/after-install
  afterRemove: resources/linux/after-remove
