package ampl

import (
	"slices"
	"strings"

	"github.com/saddle/saddle/cmd/saddle/internal/input"
)

// commandLine is the arguments of a call, sorted.
type commandLine struct {
	words   []string // the stub, then the settings
	wantSol bool     // -AMPL or -s
	solFile string   // what -o names
}

// Asked says whether a command line is in this protocol's form.
func Asked(args []string) bool {
	line := parse(args)
	if len(line.words) == 0 {
		return line.wantSol
	}
	// After the stub, -s may be a slip in another command.
	return args[0] == "-s" || slices.ContainsFunc(args, isAMPLFlag) || input.Stub(line.words[0]) != line.words[0]
}

func isAMPLFlag(arg string) bool { return strings.HasPrefix(arg, "-AMPL") }

func parse(args []string) (line commandLine) {
	for i := 0; i < len(args); i++ {
		switch arg := args[i]; {
		case isAMPLFlag(arg), arg == "-s":
			line.wantSol = true
		case arg == "-e", arg == "--": // -e stops an echo of the options, which there never is
		case strings.HasPrefix(arg, "-o") && len(line.words) == 0:
			if line.solFile = arg[len("-o"):]; line.solFile == "" && i+1 < len(args) {
				i++
				line.solFile = args[i]
			}
		default:
			line.words = append(line.words, arg)
		}
	}
	return line
}
