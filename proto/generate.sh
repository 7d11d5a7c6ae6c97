#!/bin/sh
# Formats and lints the contract, and rewrites gen/ from it. With --check, fails if that would change anything.
set -eu
cd "$(dirname "$0")/.."
buf() { go tool -modfile=tools/buf.mod buf "$@"; }

fresh=$(mktemp -d)
trap 'rm -rf "$fresh"' EXIT
if [ "${1:-}" = --check ]; then buf format --diff --exit-code; else buf format --write; fi
buf lint
buf generate --output "$fresh"

if [ "${1:-}" != --check ]; then
	rm -f gen/saddle/v1/*.pb.go
	cp -R "$fresh/gen" .
elif ! diff -rq -x doc.go "$fresh/gen" gen; then
	echo "gen/ is stale: run proto/generate.sh" >&2
	exit 1
fi
