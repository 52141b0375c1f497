# Pushing a tag such as v1.2.3 builds the prebuilds, tests each, and publishes with provenance.
name: Release

on:
  push:
    tags: ['v*']

permissions:
  contents: read

env:
  # Those that need nothing but the addon.
  TESTS: w3c batching test/reader decoding test/recovery

jobs:
  native:
    strategy:
      matrix:
        runner: [macos-15, macos-15-intel, windows-2022]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: npm ci
      - run: node node_modules/vitest/vitest.mjs run --config test/vitest.config.mjs --project main ${{ env.TESTS }}
      - uses: actions/upload-artifact@v4
        with: { name: '${{ matrix.runner }}', path: prebuilds }

  # Cross-builds the Linux prebuilds and WebAssembly itself, and runs each.
  publish:
    needs: native
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - run: apt-get update && apt-get install --yes qemu-user wine wine64
      - run: test "v$(node -p 'require("./package.json").version')" = "$GITHUB_REF_NAME"
      - run: npm pkg set "repository.url=git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
      - run: .ci/run
      - run: npm run test:platforms
      - uses: actions/download-artifact@v4
        with: { path: prebuilds, merge-multiple: true }
      - run: npm run aliases -- .cache/publish
      - name: Publish
        env:
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
        run: |
          registry=$(npm config get registry)
          npm config set "${registry#*:}:_authToken" "$NPM_TOKEN"
          npm publish --provenance --access public
          for alias in .cache/publish/*.tgz; do npm publish "./$alias" --provenance --access public; done
