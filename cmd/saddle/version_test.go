package main

import (
	"runtime/debug"
	"testing"
)

func TestSourceClaimsOnlyWhatWasRecorded(t *testing.T) {
	checkout := func(modified string) *debug.BuildInfo {
		return &debug.BuildInfo{Settings: []debug.BuildSetting{
			{Key: "vcs.revision", Value: "0123456789abcdef0123"}, {Key: "vcs.modified", Value: modified},
		}}
	}
	for want, info := range map[string]*debug.BuildInfo{
		"commit 0123456789ab":            checkout("false"),
		"commit 0123456789ab with edits": checkout("true"),
		"module v1.2.3":                  {Main: debug.Module{Version: "v1.2.3", Sum: "h1:sum"}},
		"commit not recorded":            {Main: debug.Module{Version: "(devel)"}},
	} {
		if got := source(info); got != want {
			t.Errorf("source = %q; want %q", got, want)
		}
	}
}
