name: Test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    env:
      MONGE_REQUIRE_GPU: 1
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      # Windows has WARP and macOS a virtual Metal device. A test that lacks a tool says so, and passes.
      - if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends libvulkan1 mesa-vulkan-drivers vulkan-validationlayers \
            libegl1 libegl-mesa0 libgl1-mesa-dri libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0 \
            xvfb xauth xdotool xclip imagemagick parallel poppler-utils time
      - run: cargo test --locked --all-features --no-fail-fast
      - if: ${{ !cancelled() }}
        run: cargo run --locked --all-features -- verify
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: verify-${{ matrix.os }}
          path: monge-verify
          if-no-files-found: ignore
