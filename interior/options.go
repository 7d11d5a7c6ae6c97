package interior

import (
	"fmt"
	"math"

	"github.com/saddle/saddle/internal/base/option"
	"github.com/saddle/saddle/newton"
)

// Options controls a solve. Start from DefaultOptions: the zero value is not valid.
// Each field's tag gives its key on the command line, its default, its range and its meaning.
type Options struct {
	newton.Settings

	Inner         InnerName `key:"inner" default:"auto" help:"the inner linear solver"`
	WarmStart     bool      `key:"warm_start" default:"false" help:"trust the start and its duals as nearly optimal (mode auto)"`
	Hessian       Hessian   `key:"hessian" default:"auto" choices:"auto|lbfgs" help:"auto uses the model's Hessian if it has one; lbfgs never does"`
	AcceptableTol float64   `key:"acceptable_tol" default:"1e-6" range:"[0,1)" help:"the tolerance that still counts as optimal once no step makes progress towards tol"`
	Chi           float64   `key:"chi" default:"1e7" range:"(0,inf)" help:"χ, the penalty of the Hestenes solver"`
	ReportDuals   bool      `key:"report_duals" default:"false" help:"send the duals with the start and with every iteration"`

	// These five have Ipopt's names and meanings. Left at zero, each takes its default.
	ConstrViolTol float64 `key:"constr_viol_tol" default:"1e-4" zero:"default" range:"(0,inf)" help:"the most that an optimal point may violate a row by, in the row's own units"`
	DualInfTol    float64 `key:"dual_inf_tol" default:"1" zero:"default" range:"(0,inf)" help:"the largest ‖∇ₓL‖∞ of an optimal point, in the model's own units"`
	ComplInfTol   float64 `key:"compl_inf_tol" default:"1e-4" zero:"default" range:"(0,inf)" help:"the largest product of a multiplier and its slack at an optimal point, in the objective's own units"`
	BoundPush     float64 `key:"bound_push" default:"0" range:"[0,inf)" help:"how far the start is moved inside its bounds, as a share of max(1, |bound|); 0 lets the solver choose"`
	Scaling       Scaling `key:"nlp_scaling_method" default:"gradient-based" zero:"default" choices:"gradient-based|user-scaling|none" help:"where scale factors come from: the model at the start, the problem's own factors, or nowhere"`

	Theta      float64 `key:"theta" default:"0.5" range:"(0,1)" help:"θ, the factor that shortens a step rejected by (47) (mode paper)"`
	Tau1       float64 `key:"tau1" default:"0.5e-7" range:"(0,1)" help:"τ₁ of (45), as a share of its Step 1 bound p·min(s₀w₀)/s₀ᵀw₀ (mode paper)"`
	Tau2       float64 `key:"tau2" default:"1e-7" range:"(0,1]" help:"τ₂ of (46), as a share of its Step 1 bound s₀ᵀw₀/‖G(v₀)‖ (mode paper)"`
	DeltaTilde float64 `key:"delta_tilde" default:"1e-8" range:"(0,1)" help:"δ̃, the margin of σ over the inner tolerance (mode paper)"`
	DeltaMax   float64 `key:"delta_max" default:"0.3" range:"[0,1)" help:"δ_max, the loosest inner tolerance; 0 asks for exact steps"`
	SigmaMin   float64 `key:"sigma_min" default:"1e-4" range:"(0,1)" help:"σ_min, the least centring (mode paper)"`
	SigmaMax   float64 `key:"sigma_max" default:"0.5" range:"(0,1)" help:"σ_max, the most centring (mode paper)"`
	MuShare    float64 `key:"mu_share" default:"0" range:"[0,1]" help:"where μ lies in the range (43): 0 is sᵀw/p, 1 is ‖H(v_ℓ)‖/√p (mode paper)"`

	// NewInner, if set, builds the inner solver in place of the one that Inner names.
	NewInner InnerFactory
}

// Hessian says where second derivatives come from.
type Hessian string

// The sources of second derivatives.
const (
	HessianAuto  Hessian = "auto"  // the problem's own, if it supplies them
	HessianLBFGS Hessian = "lbfgs" // limited-memory BFGS
)

// Scaling says where scale factors come from.
type Scaling string

// The sources of scale factors.
const (
	ScalingGradientBased Scaling = "gradient-based" // the solver derives them from the model at the start
	ScalingUser          Scaling = "user-scaling"   // Description.Scales
	ScalingNone          Scaling = "none"           // the model is solved in its own units
)

// DefaultOptions returns the default of every option.
func DefaultOptions() Options { return option.Defaults[Options]() }

// check tests each option's range, and the constraints that Step 1 puts between them.
func (o Options) check() error {
	if err := option.Check(&o); err != nil {
		return err
	}
	if o.Mode != newton.Paper {
		return o.refusePaperOptions()
	}
	violated := func(key, condition string, left, right float64) error {
		return &option.Error{Key: key, Reason: fmt.Sprintf("mode=paper needs %s, but they are %g and %g", condition, left, right)}
	}
	switch least := math.Sqrt2*o.DeltaMax + o.DeltaTilde; {
	case o.DeltaMax+o.SigmaMax >= 1:
		return violated("delta_max", "delta_max + sigma_max < 1", o.DeltaMax, o.SigmaMax)
	case o.SigmaMax < least:
		return violated("sigma_max", "sigma_max ≥ √2·delta_max + delta_tilde", o.SigmaMax, least)
	case o.DeltaTilde > o.SigmaMin:
		return violated("delta_tilde", "delta_tilde ≤ sigma_min", o.DeltaTilde, o.SigmaMin)
	case o.SigmaMin >= o.SigmaMax:
		return violated("sigma_min", "sigma_min < sigma_max", o.SigmaMin, o.SigmaMax)
	case o.WarmStart:
		return &option.Error{Key: "warm_start", Reason: "mode=paper starts every multiplier at 1; use mode=auto"}
	default:
		return nil
	}
}

// refusePaperOptions keeps a change that mode auto would ignore from passing unnoticed.
func (o Options) refusePaperOptions() error {
	usual := DefaultOptions()
	for _, parameter := range []struct {
		key     string
		changed bool
	}{
		{"theta", o.Theta != usual.Theta},
		{"max_backtracks", o.MaxBacktracks != usual.MaxBacktracks},
		{"tau1", o.Tau1 != usual.Tau1},
		{"tau2", o.Tau2 != usual.Tau2},
		{"delta_tilde", o.DeltaTilde != usual.DeltaTilde},
		{"sigma_min", o.SigmaMin != usual.SigmaMin},
		{"sigma_max", o.SigmaMax != usual.SigmaMax},
		{"mu_share", o.MuShare != usual.MuShare},
	} {
		if parameter.changed {
			return &option.Error{Key: parameter.key, Reason: "only the algorithm as printed uses it; add mode=paper"}
		}
	}
	return nil
}
