# Replays the audit's certificates. It fails if a verdict changes, or if a certificate is missing or damaged.
name: certify
on: [push, pull_request]
permissions:
  contents: read
jobs:
  audit:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # The wheel is the copy of certify that wrote this file.
      - run: python -m pip install .github/certify-1.1.0-py3-none-any.whl matplotlib
      - run: |
          certify audit claims.toml --replay --expected --report audit.md --report audit.html
      - if: always()
        run: test ! -f audit.md || cat audit.md >> "$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: audit
          path: audit.html
