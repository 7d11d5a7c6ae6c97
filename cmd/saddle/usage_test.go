package main

import (
	"io"
	"strings"
	"testing"
)

func TestTheCommandLinePointsToWhatWasMeant(t *testing.T) {
	for line, want := range map[string]string{
		"solves cancel ID":                     "did you mean stop?",
		"jobs stop ID":                         "did you mean cancel?",
		"__complete solve P1 --warm-start old": "json\ncsv\n",
	} {
		var said strings.Builder
		root := newRootCommand()
		root.SetArgs(strings.Fields(line))
		root.SetOut(&said)
		root.SetErr(io.Discard)
		if err := root.Execute(); err != nil {
			said.WriteString(err.Error())
		}
		if !strings.Contains(said.String(), want) {
			t.Errorf("%s: got %q; want %q", line, &said, want)
		}
	}
}
