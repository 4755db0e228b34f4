# A GitHub Actions workflow that fails a pull request whose planner harms more, or saves less.
# Copy it to .github/workflows/. It expects these in your repository:
#   make-log.sh     runs your planner on the load, and writes its log to planner.csv
#   kpi.csv         the load
#   baseline.prga   the run that you accepted last, made by the same `prga run` as below
name: planner
on: pull_request
permissions:
  contents: read
  pull-requests: write
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - name: Install prga, from the address in the repository variable PRGA_REPOSITORY
        run: cargo install --locked --git "${{ vars.PRGA_REPOSITORY }}" prga
      - name: Run the planner
        run: sh make-log.sh
      - name: Make sure that this prga still gives the baseline's bytes
        run: prga replay baseline.prga
      - name: Record the new planner
        run: prga run energy --intents planner.csv --load kpi.csv -o new.prga
      - name: Hold it against the baseline
        run: prga check new.prga --against baseline.prga --junit check.xml --markdown check.md --html check.html
      - name: Comment on the pull request
        if: ${{ !cancelled() && hashFiles('check.md') != '' }}
        run: gh pr comment "${{ github.event.number }}" --body-file check.md
        env:
          GH_TOKEN: ${{ github.token }}
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: prga
          path: |
            check.*
            new.prga
