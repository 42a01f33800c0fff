name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: sh .ci/run

  # A wheel is installed and used first, as a user would. The tests then run on the checkout.
  others:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    env:
      PYTHONUTF8: "1"
      MINIZINC_VERSION: "2.9.3"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - name: Install MiniZinc on macOS
        if: runner.os == 'macOS'
        run: brew install minizinc
      - name: Install MiniZinc on Windows
        if: runner.os == 'Windows'
        shell: pwsh
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          $setup = "$env:RUNNER_TEMP\setup.exe"
          $folder = "$env:RUNNER_TEMP\MiniZinc"
          gh release download $env:MINIZINC_VERSION --repo MiniZinc/MiniZincIDE --pattern "*setup-win64.exe" --output $setup
          Start-Process $setup -Wait -ArgumentList "/VERYSILENT", "/CURRENTUSER", "/NORESTART", "/SUPPRESSMSGBOXES", "/DIR=$folder"
          Add-Content $env:GITHUB_PATH $folder
      - run: python -m pip install ".[dev]"
      - run: stow register
      - run: stow doctor
      - run: minizinc --solver stow models/packing.mzn models/packing.dzn
      - run: stow unregister
      - run: python -m pytest
