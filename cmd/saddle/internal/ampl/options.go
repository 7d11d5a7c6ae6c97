package ampl

import (
	"cmp"
	"errors"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/saddle/saddle/cmd/saddle/internal/input"
	"github.com/saddle/saddle/cmd/saddle/internal/route"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/internal/base/option"
)

// Options declares the options that belong to the protocol, not to the solver.
type Options struct {
	PrintLevel  int           `key:"print_level" default:"5" range:"[0,12]" help:"0 prints errors alone, 1 to 4 the summary, 5 or more every iteration"`
	MaxWallTime time.Duration `key:"max_wall_time" default:"0" range:"[0,inf)" help:"as max_cpu_time; the shorter of the two holds"`
	Objective   int           `key:"objno" default:"1" range:"[0,2147483647]" help:"which objective to use, from 1; 0 is none"`
	WantSol     int           `key:"wantsol" default:"0" range:"[0,15]" help:"without -AMPL, a sum: 1 writes the .sol, 2 prints x, 4 prints the duals, 8 hides the verdict"`
	SensSteps   int           `key:"n_sens_steps" default:"1" range:"[0,1000]" help:"how many perturbations run_sens=yes estimates the answer for"`
}

const optionFileKey, outputFileKey, runSensKey = "option_file_name", "output_file", "run_sens"

// settings is what the option file, the environment and the command line ask for, together.
type settings struct {
	Options
	solver       *pb.Options
	server       route.Server
	flags        *pflag.FlagSet // of server
	optionFile   string
	outputFile   string
	linearSolver string // as Ipopt names it
	runSens      bool
	ignored      []string // Ipopt's options that have no counterpart
	setAside     []string // those that only the interior-point method has, when the equation solver may run
}

// readSettings applies the option file, then $NAME_options, then args, so that the later win.
// After an error the settings are still fit to report it with.
func readSettings(program string, args []string) (*settings, error) {
	s := &settings{Options: option.Defaults[Options](), solver: new(pb.Options)}
	given := input.Environment("saddle_options")
	if program != "saddle" {
		given = append(given, input.Environment(program+"_options")...)
	}
	given = append(given, input.Arguments(args)...)
	if s.optionFile = optionFileOf(given); s.optionFile != "" {
		fromFile, err := input.OptionFile(s.optionFile)
		if err != nil {
			return s, err
		}
		given = append(fromFile, given...)
	}
	ours := writtenForSaddle(given)
	for _, setting := range given {
		if slices.Contains(interiorOnly, setting.Key) && mayAskForNewton(given) {
			s.setAside = appendOnce(s.setAside, setting.Key)
			continue
		}
		apply := s.apply
		if !ours && slices.Contains(homonyms, setting.Key) {
			apply = s.ignore
		}
		if err := apply(setting.Key, setting.Value); err != nil {
			return s, setting.Fault(err)
		}
	}
	if wall := s.MaxWallTime.Seconds(); wall > 0 {
		s.solver.MaxCpuTime = new(min(wall, cmp.Or(s.solver.GetMaxCpuTime(), wall)))
	}
	return s, nil
}

// optionFileOf returns the file that the settings name, or else one in the working directory, or "".
func optionFileOf(given []input.Setting) string {
	for _, setting := range slices.Backward(given) {
		if setting.Key == optionFileKey {
			return setting.Value
		}
	}
	for _, path := range []string{"saddle.opt", "ipopt.opt"} {
		if _, err := os.Stat(path); err == nil {
			return path
		}
	}
	return ""
}

func (s *settings) apply(key, value string) error {
	if t, ok := translations()[key]; ok {
		return s.translate(key, value, t)
	}
	switch flag := s.serverFlags().Lookup(strings.ReplaceAll(key, "_", "-")); {
	case key == optionFileKey, key == "sb": // there is no banner to suppress
	case key == outputFileKey:
		s.outputFile = value
	case key == runSensKey:
		if s.runSens = strings.EqualFold(value, "yes"); !s.runSens && !strings.EqualFold(value, "no") {
			return &option.Error{Key: key, Reason: "give yes or no"}
		}
	case strings.HasPrefix(key, "sens_"), key == "compute_red_hessian", key == "compute_dsdp", key == "rh_eigendecomp": // sIPOPT's
		return s.ignore(key, value)
	case key == "linear_solver":
		s.linearSolver = strings.ToLower(value)
		return s.ignore(key, value)
	case key == "nlp_scaling_method" && strings.EqualFold(value, "equilibration-based"): // Ipopt's other automatic choice
		s.solver.NlpScalingMethod = pb.Scaling_SCALING_GRADIENT_BASED
	case flag != nil:
		return setFlag(flag, key, value)
	case slices.Contains(keysOf(option.List(&s.Options)), key):
		return option.Set(&s.Options, key, value)
	case slices.Contains(keysOf(wire.Declared()), key):
		return wire.SetOption(s.solver, key, value)
	case isIpoptOnly(key):
		return s.ignore(key, value)
	default:
		return s.unknown(key)
	}
	return nil
}

func (s *settings) ignore(key, value string) error {
	s.ignored = appendOnce(s.ignored, key)
	return checkIgnorable(key, value)
}

func appendOnce(keys []string, key string) []string {
	if slices.Contains(keys, key) {
		return keys
	}
	return append(keys, key)
}

func (s *settings) translate(key, value string, t translation) error {
	if t.values != nil {
		ours, ok := t.values[strings.ToLower(value)]
		if !ok {
			choices := slices.Sorted(maps.Keys(t.values))
			return &option.Error{Key: key, Reason: `"` + value + `" is not valid; give one of ` + strings.Join(choices, ", ")}
		}
		value = ours
	}
	err := s.apply(t.key, value)
	if fault, ok := errors.AsType[*option.Error](err); ok {
		fault.Key = key
	}
	return err
}

// serverFlags returns the flags for reaching a server. Here they are keys, with _ for -.
func (s *settings) serverFlags() *pflag.FlagSet {
	if s.flags == nil {
		s.flags = new(pflag.FlagSet)
		s.server.AddFlags(s.flags)
	}
	return s.flags
}

func setFlag(flag *pflag.Flag, key, value string) error {
	if flag.Value.Type() == "bool" {
		value = cmp.Or(map[string]string{"": "true", "yes": "true", "no": "false"}[strings.ToLower(value)], value)
	}
	if flag.Value.Set(value) != nil {
		return &option.Error{Key: key, Reason: `"` + value + `" is not valid; give true or false`}
	}
	return nil
}

func (s *settings) unknown(key string) error {
	if strings.HasPrefix(key, "--") {
		return &option.Error{Key: key, Reason: "this form takes only key=value; for flags, run `saddle solve`"}
	}
	known := slices.Concat(keysOf(wire.Declared()), keysOf(option.List(&s.Options)), []string{optionFileKey, outputFileKey, runSensKey})
	s.serverFlags().VisitAll(func(flag *pflag.Flag) { known = append(known, strings.ReplaceAll(flag.Name, "-", "_")) })
	known = slices.Concat(known, slices.Sorted(maps.Keys(translations())), strings.Fields(ipoptOnly))
	reason := "no such option."
	if guess := option.Nearest(key, known); guess != "" {
		reason = "no such option; did you mean " + guess + "?"
	}
	return &option.Error{Key: key, Reason: reason + " `saddle options` lists them all"}
}

func keysOf(options []option.Option) []string {
	keys := make([]string, len(options))
	for i, o := range options {
		keys[i] = o.Key
	}
	return keys
}
