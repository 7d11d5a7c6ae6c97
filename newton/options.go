package newton

import "github.com/saddle/saddle/internal/base/option"

// Options controls a solve. Start from DefaultOptions: the zero value is not valid.
// Each field's tag gives its key on the command line, its default, its range and its meaning.
// Tol bounds ‖F(x)‖₂, and each row as a share of its own terms.
type Options struct {
	Settings

	Inner          InnerName      `key:"inner" default:"auto" help:"the inner linear solver"`
	Preconditioner Preconditioner `key:"preconditioner" default:"ilu" choices:"ilu|none" help:"what preconditions inner=gmres, if the Jacobian's pattern is known"`
	Restart        int            `key:"restart" default:"50" range:"[1,1000]" help:"GMRES iterations between restarts"`

	Forcing Forcing `key:"forcing" default:"choice2" choices:"constant|choice1|choice2" help:"how η̄ is chosen: eta throughout, or Eisenstat and Walker's choice 1 or 2"`
	Eta     float64 `key:"eta" default:"0.01" range:"[0,1)" help:"η̄₀, the first forcing term, and every one if forcing is constant"`
	EtaMax  float64 `key:"eta_max" default:"0.9" range:"(0,1)" help:"η_max, the largest forcing term"`

	ThetaMin float64 `key:"theta_min" default:"0.1" range:"(0,1)" help:"θ_min, the least factor that shortens a rejected step"`
	ThetaMax float64 `key:"theta_max" default:"0.5" range:"(0,1)" help:"θ_max, the greatest factor that shortens a rejected step"`
}

// DefaultOptions returns the default of every option.
func DefaultOptions() Options { return option.Defaults[Options]() }

// Preconditioner names what preconditions InnerGMRES.
type Preconditioner string

// The preconditioners.
const (
	PreconditionerILU  Preconditioner = "ilu" // an incomplete LU of every Jacobian
	PreconditionerNone Preconditioner = "none"
)

// Forcing names a way to choose the forcing terms η̄_k.
type Forcing string

// The choices are those of Eisenstat and Walker.
const (
	ForcingConstant Forcing = "constant" // Options.Eta throughout
	ForcingChoice1  Forcing = "choice1"  // from how well the linear model predicted ‖F‖
	ForcingChoice2  Forcing = "choice2"  // from how fast ‖F‖ is falling
)

// check applies the ranges of the tags and the constraints of Steps 1 and 2.
func (o Options) check() error {
	if err := option.Check(&o); err != nil {
		return err
	}
	if o.ThetaMin > o.ThetaMax {
		return &option.Error{Key: "theta_min", Reason: "it exceeds theta_max; lower it or raise theta_max"}
	}
	if o.Eta > o.EtaMax {
		return &option.Error{Key: "eta", Reason: "it exceeds eta_max; lower it or raise eta_max"}
	}
	if o.Preconditioner != PreconditionerILU && o.Inner != InnerGMRES {
		return &option.Error{Key: "preconditioner", Reason: "only GMRES uses it; add inner=gmres"}
	}
	return nil
}
