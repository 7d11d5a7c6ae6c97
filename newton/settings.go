package newton

import "time"

// Mode chooses between an algorithm as printed and its safeguarded form.
type Mode string

// The modes.
const (
	Auto  Mode = "auto"  // the paper's steps while they work, safeguards when they do not
	Paper Mode = "paper" // the paper's algorithm and nothing else
)

// Settings holds the options that both algorithms share. Each field's tag gives
// its key on the command line, its default, its range and its meaning.
type Settings struct {
	Mode             Mode          `key:"mode" default:"auto" choices:"auto|paper" help:"auto adds safeguards; paper is the algorithm as printed"`
	Memory           int           `key:"memory" default:"4" range:"[0,1000]" help:"a step must improve on the worst of the latest iterate and this many before it; 0 is monotone"`
	Tol              float64       `key:"tol" default:"1e-8" range:"(0,1)" help:"convergence tolerance"`
	MaxIter          int           `key:"max_iter" default:"3000" range:"[0,2147483647]" help:"most outer iterations; 0 reports the start"`
	MaxCPUTime       time.Duration `key:"max_cpu_time" default:"0" range:"[0,inf)" help:"most wall time, in seconds; 0 is no limit"`
	Threads          int           `key:"threads" default:"0" range:"[0,1024]" help:"most cores to use; 0 is all. The iterates do not depend on it"`
	Beta             float64       `key:"beta" default:"1e-4" range:"(0,1)" help:"β, the share of the predicted decrease that a step must achieve"`
	MaxBacktracks    int           `key:"max_backtracks" default:"10" range:"[0,1000]" help:"most step reductions in one iteration; a nonlinear program takes it only with mode=paper"`
	ReportIterates   bool          `key:"report_iterates" default:"false" help:"send x with every iteration"`
	CheckDerivatives bool          `key:"check_derivatives" default:"false" help:"compare the derivatives with finite differences at the start"`

	// These two replace the steps that finite differences would choose. If both are set, each variable takes the longer.
	DifferenceStep         float64 `key:"difference_step" default:"0" range:"[0,inf)" help:"the step of finite differences, in the variables' units; 0 suits it to each variable and to the model's noise"`
	DifferenceRelativeStep float64 `key:"difference_relative_step" default:"0" range:"[0,1]" help:"the step of finite differences, as a share of each variable's size; 0 suits it likewise"`

	// Reserve, if set, is asked for the bytes of each factor after analysis and
	// before allocation, and for what a factor or a Krylov basis of chosen length
	// then gains. An error from it ends the solve with that error.
	Reserve func(bytes int64) error
}
