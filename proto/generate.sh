#!/bin/sh
# Lints the contract and rewrites gen/ from it.
set -eu
cd "$(dirname "$0")/.."
buf() { go tool -modfile=tools/buf.mod buf "$@"; }
buf format --write
buf lint
rm -f gen/saddle/v1/*.pb.go
buf generate
