name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22, cache: npm }

      - name: Install the tests' tools (Linux)
        if: runner.os == 'Linux'
        run: |
          # The runner's image has Chromium. Ubuntu itself has no Firefox ESR.
          sudo add-apt-repository -y ppa:mozillateam/ppa
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends \
            nginx-light apache2-bin vsftpd openssh-server aria2 tinyproxy microsocks ffmpeg zip xvfb mono-mcs mono-runtime firefox-esr
      - name: Install the tests' tools (macOS)
        if: runner.os == 'macOS'
        run: |
          brew install nginx aria2 tinyproxy microsocks ffmpeg openssl@3
          echo "$(brew --prefix openssl@3)/bin" >> "$GITHUB_PATH"
      - name: Install the tests' tools (Windows)
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          choco install --no-progress -y ffmpeg zip
          # The runner's image has nginx, but not on the path.
          (Get-Item C:\tools\nginx-*).FullName | Add-Content $env:GITHUB_PATH

      - name: Build on the official Electron
        run: npm run package -- --dir --official
      - name: Let Chromium's sandbox start
        if: runner.os == 'Linux'
        run: |
          sudo chown root ~/.cache/sluice-runtimes/electron-*/chrome-sandbox
          sudo chmod 4755 ~/.cache/sluice-runtimes/electron-*/chrome-sandbox
      - run: npm run check
        if: runner.os == 'Linux'
      - run: npm test
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: test-results-${{ matrix.os }}
          path: test-results
          if-no-files-found: ignore

  systems:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22, cache: npm }
      - run: npm run build
      # It mounts volumes, which takes root.
      - run: sudo env "PATH=$PATH" CI=true npm run test:systems

  installers:
    if: github.ref_type == 'tag'
    needs: [test, systems]
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22, cache: npm }
      - run: npm run build

      - name: Package (Linux)
        if: runner.os == 'Linux'
        run: |
          npm run package -- --official
          npx electron-builder --linux --publish never

      - name: Package (Windows)
        if: runner.os == 'Windows'
        env:
          WIN_CSC_LINK: ${{ secrets.WIN_CSC_LINK }}
          WIN_CSC_KEY_PASSWORD: ${{ secrets.WIN_CSC_KEY_PASSWORD }}
        run: |
          # A secret that was not given arrives as an empty variable.
          if [ -z "$WIN_CSC_LINK" ]; then unset WIN_CSC_LINK WIN_CSC_KEY_PASSWORD; fi
          npx electron-builder --win --publish never
      - name: Install, run the command, and uninstall (Windows)
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          $app = "$env:ProgramFiles\Sluice"
          function OnPath { [Environment]::GetEnvironmentVariable('Path', 'Machine').Split(';') -contains "$app\bin" }
          Start-Process (Get-Item release\sluice-*.exe).FullName /S -Wait
          if (-not (OnPath)) { throw 'The command is not on the path.' }
          $printed = 'http://127.0.0.1:1/a?b=1&c=2' | & "$app\bin\sluice.exe" get -i - --timeout 1 --json
          if ($LASTEXITCODE -ne 1 -or "$printed" -notmatch 'b=1&c=2') { throw "The command gave ${LASTEXITCODE}: $printed" }
          Start-Process "$app\Uninstall Sluice.exe" /S -Wait
          if (OnPath) { throw 'The command is still on the path.' }
          exit 0

      - name: Package (macOS)
        if: runner.os == 'macOS'
        env:
          CSC_LINK: ${{ secrets.MAC_CSC_LINK }}
          CSC_KEY_PASSWORD: ${{ secrets.MAC_CSC_KEY_PASSWORD }}
          APPLE_ID: ${{ secrets.APPLE_ID }}
          APPLE_APP_SPECIFIC_PASSWORD: ${{ secrets.APPLE_APP_SPECIFIC_PASSWORD }}
          APPLE_TEAM_ID: ${{ secrets.APPLE_TEAM_ID }}
        run: |
          if [ -z "$CSC_LINK" ]; then unset CSC_LINK CSC_KEY_PASSWORD; fi
          npx electron-builder --mac --arm64 --x64 --publish never

      - uses: actions/upload-artifact@v4
        with:
          name: installers-${{ matrix.os }}
          path: |
            release/sluice*.AppImage
            release/sluice*.deb
            release/sluice*.tar.gz
            release/sluice*.exe
            release/sluice*.dmg
          if-no-files-found: error
