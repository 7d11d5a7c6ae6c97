package main

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite docs/options.md")

func optionsPage() string {
	var page strings.Builder
	page.WriteString("# Options\n\n" +
		"Write `key=value` after the input: `saddle solve P1:100 mode=paper memory=0`. `saddle options` prints this list.\n" +
		"In a request, each key is the field of `Options` with the same name, except that `inner` is `inner_solver`.\n" +
		"[ampl.md](ampl.md) says how Ipopt's options are read.\n\n" +
		"Most models need none but `tol`, `max_iter` and `max_cpu_time`. The options with Greek letters tune the method: [method.md](method.md#modepaper) and\n" +
		"[equations.md](equations.md#forcing-terms-and-backtracking) explain their symbols, and the numbers in brackets are equations of the paper.\n")
	for _, group := range optionGroups() {
		fmt.Fprintf(&page, "\n## %s\n\n| Key | Default | Values | Meaning |\n|---|---|---|---|\n", group.title)
		for _, o := range group.options {
			fmt.Fprintf(&page, "| `%s` | `%s` | %s | %s |\n", o.Key, o.Default, o.Valid(), strings.ReplaceAll(o.Help, "|", `\|`))
		}
	}
	return page.String()
}

func TestTheOptionsPageIsCurrent(t *testing.T) {
	const path = "../../docs/options.md"
	if *update {
		if err := os.WriteFile(path, []byte(optionsPage()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	page, err := os.ReadFile(path)
	if err != nil || strings.ReplaceAll(string(page), "\r\n", "\n") != optionsPage() {
		t.Errorf("docs/options.md is stale (%v); run: go test ./cmd/saddle -update", err)
	}
}
