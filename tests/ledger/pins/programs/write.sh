printf '%b\n' "$2" > "$1"
