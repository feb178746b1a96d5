# Tests on each system, and for a tag such as v0.2.0 attaches an archive for each to its release.
# All the logic is in `cargo test` and `cargo xtask dist`.
name: Release

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # A build needs the glibc that it was made with, so it is made in an older system than the runner's.
          - os: ubuntu-24.04
            container: buildpack-deps:bookworm
          - os: windows-latest
          - os: macos-latest
            options: --universal
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    steps:
      - uses: actions/checkout@v4
      - name: Install rustup
        if: runner.os == 'Linux'
        run: |
          curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh -s -- -y --default-toolchain none
          echo "$HOME/.cargo/bin" >>"$GITHUB_PATH"
      - name: Install Rust
        run: |
          rustup toolchain install 1.95 --profile minimal
          rustup default 1.95
      - name: Add both processors
        if: runner.os == 'macOS'
        run: rustup target add aarch64-apple-darwin x86_64-apple-darwin
      - name: Install the audio headers, a display and a font
        if: runner.os == 'Linux'
        run: |
          apt-get update
          apt-get install -y libasound2-dev libjack-jackd2-dev pkg-config xvfb libgl1 libgl1-mesa-dri \
            libglx-mesa0 libx11-xcb1 libxcursor1 libxkbcommon-x11-0 fonts-dejavu-core
      - run: cargo test --locked
      - if: github.ref_type == 'tag'
        run: cargo xtask dist --locked ${{ matrix.options }}
      - if: github.ref_type == 'tag'
        uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: target/dist/*.zip
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - name: Attach the archives
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --notes "See CHANGELOG.md in the archive."
          gh release upload "$GITHUB_REF_NAME" ./*.zip --clobber
