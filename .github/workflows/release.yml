# Publishes portsched when a tag such as v1.2.3 is pushed. The package index must list this
# workflow and the environment "pypi" as a trusted publisher; no token is stored.
name: Release

on:
  push:
    tags: ["v[0-9]*"]

permissions:
  contents: read

jobs:
  tests:
    uses: ./.github/workflows/tests.yml

  wheels:
    uses: ./.github/workflows/wheels.yml

  publish:
    needs: [tests, wheels]
    runs-on: ubuntu-latest
    environment: pypi
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          pattern: dist-*
          merge-multiple: true
          path: dist
      - name: The tag names the version that was built
        run: ls "dist/portsched-${GITHUB_REF_NAME#v}.tar.gz"
      - uses: pypa/gh-action-pypi-publish@release/v1
