#!/bin/sh
# Builds static binaries, the wheels that carry them, and their checksums, into dist/.
# Arguments such as linux/arm64 choose platforms; the default is all six. Needs Go, and Python with pip.
set -eu
cd "$(dirname "$0")/.."
python=${PYTHON:-python3}
[ $# -gt 0 ] || set -- linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/dist"
for platform; do
	system=${platform%/*} machine=${platform#*/}
	echo "building $platform"
	GOOS=$system GOARCH=$machine GOFLAGS="$(go env GOFLAGS) -trimpath" \
		"$python" -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir "$work/wheel" ./clients/python
	# The binary comes out of the wheel, so both hold the same bytes.
	"$python" -m zipfile --extract "$work"/wheel/*.whl "$work/wheel"
	binary=$work/dist/saddle-$system-$machine$(GOOS=$system GOARCH=$machine go env GOEXE)
	install -m 755 "$work"/wheel/*.data/scripts/saddle* "$binary"
	mv "$work"/wheel/*.whl "$work/dist"
	rm -rf "$work/wheel"
done

sum=sha256sum
command -v $sum >/dev/null || sum="shasum -a 256"
(cd "$work/dist" && $sum saddle* >SHA256SUMS)
rm -rf dist
mv "$work/dist" dist
ls dist
