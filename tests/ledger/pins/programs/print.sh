printf '%b\n' "$1"
