package main

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// release is set, by -ldflags "-X main.release=1.2.3", in a build from sources without their history.
var release string

// version is what the Go toolchain stamped: a tag, or a commit's date and hash, with +dirty after edits.
func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version[1:]
	}
	return "0.0.0-unknown"
}

// versionLine answers --version. Pyomo's newer interface accepts only a line that starts
// with "ipopt" and a release, so under that name it gives the release whose options we read.
func versionLine(program string) string {
	if program == "ipopt" {
		return fmt.Sprintf("ipopt 3.14.0 (its interface only: this is saddle %s)", version())
	}
	return fmt.Sprintf("saddle %s (%s/%s, %s)", version(), runtime.GOOS, runtime.GOARCH, runtime.Version())
}
