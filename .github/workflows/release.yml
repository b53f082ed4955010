# Builds a program and a wheel for each system. A tag such as v0.2.0 also puts them in a draft release.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.runner }}
    env:
      TARGET: ${{ matrix.target }}
      # So that the program needs no Visual C++ runtime.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          rust-toolchain: stable
          # An old glibc, as clusters have.
          manylinux: "2014"
          args: --release --out wheels
      - name: Install the wheel, and run a study, a compiled policy and a notebook
        run: |
          python -m pip install wheels/*.whl nbclient
          eonscript sweep_nsfnet.rhai
          eonscript -e 'solve(scenario(ring(4).slots(20), [2, 5]).load(10).score(|w| ln(1.0 + w.start)), simulate())'
          jupyter execute examples/tutorial.ipynb
      - name: Pack the program
        run: |
          mkdir dist "eonscript-$TARGET"
          python -m zipfile -e wheels/*.whl unpacked
          cp wheels/*.whl dist
          cp unpacked/*.data/scripts/eonscript* LICENSE README.md "eonscript-$TARGET"
          chmod +x "eonscript-$TARGET"/eonscript*
          if [ "$RUNNER_OS" = Windows ]; then
            python -m zipfile -c "dist/eonscript-$TARGET.zip" "eonscript-$TARGET"
          else
            tar -czf "dist/eonscript-$TARGET.tar.gz" "eonscript-$TARGET"
          fi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - env:
          GH_TOKEN: ${{ github.token }}
        run: |
          sha256sum eonscript-* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes eonscript-* SHA256SUMS
