package integration

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/integration/internal/harness"
)

const module = "github.com/saddle/saddle/"

// rooms lists the folders from the top down. A package belongs to the longest one that holds it.
var rooms = []string{
	"integration", "cmd", "clients", "service", "internal/api", "gen",
	"model", "interior",
	"interior/internal/safeguarded", "interior/internal/loop", "interior/internal/sensitivity", "interior/internal/start", "interior/internal/descent",
	"interior/internal/judge", "interior/internal/units",
	"interior/internal/control", "interior/internal/system", "interior/internal/iterate", "interior/internal/differences",
	"interior/internal/form", "interior/internal/inner", "interior/internal/kkt",
	"newton", "internal/method", "sparse", "internal/base",
}

// floorOf returns the place of a package's room in rooms.
func floorOf(t *testing.T, pkg string) int {
	floor := -1
	for i, room := range rooms {
		if strings.HasPrefix(pkg+"/", module+room+"/") && (floor < 0 || len(room) > len(rooms[floor])) {
			floor = i
		}
	}
	if floor < 0 {
		t.Fatalf("%s is in no room; add its folder to rooms", pkg)
	}
	return floor
}

// listed returns a list that go list has for each package, its tests apart.
func listed(t *testing.T, field string, patterns ...string) map[string][]string {
	command := exec.CommandContext(t.Context(), "go", append([]string{"list", "-f", `{{.ImportPath}} {{join .` + field + ` " "}}`}, patterns...)...)
	command.Dir = harness.Root()
	outcome := harness.Finish(t, command)
	lists := map[string][]string{}
	for line := range strings.Lines(outcome.Stdout) {
		words := strings.Fields(line)
		lists[words[0]] = words[1:]
	}
	if outcome.Code != 0 || len(lists) == 0 {
		t.Fatalf("go list: %s", outcome.Stderr)
	}
	return lists
}

func TestImportsPointDown(t *testing.T) {
	for pkg, imports := range listed(t, "Imports", "./...") {
		for _, imported := range imports {
			if strings.HasPrefix(imported, module) && floorOf(t, imported) < floorOf(t, pkg) {
				t.Errorf("%s imports %s, which is above it", pkg, imported)
			}
		}
	}
}

func TestTheNumericalPackagesNeedNoGRPCOrProtobuf(t *testing.T) {
	isRPC := func(pkg string) bool { return strings.Contains(pkg, "grpc") || strings.Contains(pkg, "protobuf") }
	for pkg, dependencies := range listed(t, "Deps", "./sparse/...", "./newton/...", "./interior/...", "./model/...") {
		if i := slices.IndexFunc(dependencies, isRPC); i >= 0 {
			t.Errorf("%s depends on %s", pkg, dependencies[i])
		}
	}
}
