#!/bin/sh
# Usage: traces/fuzz/run.sh [SECONDS] [TARGET...]. Needs `cargo install cargo-fuzz`.
# The files in seeds/ are made up. A failing input lands in artifacts/.
set -eu
cd "$(dirname "$0")/.."
seconds=${1:-300}
[ $# -gt 0 ] && shift
[ $# -gt 0 ] || set -- trace capture load topology scenario
for target; do
    mkdir -p "fuzz/corpus/$target"
    [ -d "fuzz/seeds/$target" ] && cp "fuzz/seeds/$target"/* "fuzz/corpus/$target"
    [ "$target" = scenario ] && cp ../model/presets/*.toml fuzz/corpus/scenario
    # A load file's series and epochs may take up to 2.2 GB.
    cargo fuzz run --sanitizer none --codegen-units 16 "$target" -- \
        -max_total_time="$seconds" -len_control=0 -timeout=60 -rss_limit_mb=4096
done
