package main

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// release is also the version of the wheel and of the npm package, whose tests compare theirs with it.
const release = "0.1.0"

// versionLine answers --version. Pyomo's newer interface accepts only a line that starts
// with "ipopt" and a release, so under that name it gives the release whose options we read.
func versionLine(program string) string {
	if program == "ipopt" {
		return fmt.Sprintf("ipopt 3.14.0 (its interface only: this is saddle %s)", release)
	}
	info, _ := debug.ReadBuildInfo()
	return fmt.Sprintf("saddle %s (%s, %s/%s, %s)", release, source(info), runtime.GOOS, runtime.GOARCH, runtime.Version())
}

// source tells apart the builds of one release, by what the Go toolchain recorded.
func source(info *debug.BuildInfo) string {
	const unknown = "commit not recorded"
	if info == nil {
		return unknown
	}
	recorded := make(map[string]string)
	for _, setting := range info.Settings {
		recorded[setting.Key] = setting.Value
	}
	switch commit := recorded["vcs.revision"]; {
	case commit != "" && recorded["vcs.modified"] == "true":
		return fmt.Sprintf("commit %.12s with edits", commit)
	case commit != "":
		return fmt.Sprintf("commit %.12s", commit)
	case info.Main.Sum != "": // go install fetched the module
		return "module " + info.Main.Version
	}
	return unknown
}
