package loop

import (
	"github.com/saddle/saddle/interior/internal/descent"
	"github.com/saddle/saddle/interior/internal/form"
	"github.com/saddle/saddle/interior/internal/inner"
	"github.com/saddle/saddle/interior/internal/iterate"
	"github.com/saddle/saddle/interior/internal/judge"
	"github.com/saddle/saddle/interior/internal/sensitivity"
	"github.com/saddle/saddle/interior/internal/system"
)

// Structure is what every solve of a model shares: its patterns, and their orderings and symbolic factors. Goroutines may share it.
type Structure struct {
	shape    *form.Shape
	layout   *system.Layout
	analyses inner.Analyses
}

// NewStructure finds the structure of d, with its Hessian or with a secant approximation.
func NewStructure(d *form.Description, secant bool) (*Structure, error) {
	shape, err := form.NewShape(d)
	if err != nil {
		return nil, err
	}
	layout, err := system.NewLayout(shape, d, secant || d.Supplies < form.Hessians)
	return &Structure{shape: shape, layout: layout}, err
}

// Workspace is the memory of a solve. It serves one solve after another.
type Workspace struct {
	Form       *form.Form
	System     *system.System
	Judge      *judge.Judge
	Descent    *descent.Finder
	Cur, Trial *iterate.Point
	Delta      iterate.Unknowns // Δv

	kind   inner.Kind
	config inner.Config
}

// WorkspaceBytes estimates a workspace without its factors: some fifty vectors, and a few copies of each matrix entry with its indices.
func WorkspaceBytes(variablesAndRows, entries int64) int64 {
	const perBody, perEntry = 400, 64
	return perBody*variablesAndRows + perEntry*entries
}

// NewWorkspace returns the memory to solve d, which has this structure, with an inner solver of the given kind.
func (s *Structure) NewWorkspace(d *form.Description, kind inner.Kind, config inner.Config) *Workspace {
	f := form.New(s.shape, d)
	f.Threads, config.Analyses = config.Threads, &s.analyses
	equation := system.New(f, s.layout, kind, config)
	arbiter := judge.New(f, equation)
	return &Workspace{
		Form: f, System: equation, Judge: arbiter, Descent: descent.New(f, equation, arbiter),
		Cur: iterate.NewPoint(f), Trial: iterate.NewPoint(f), Delta: iterate.NewUnknowns(f),
		kind: kind, config: config,
	}
}

// Reserve asks the caller for the memory of a further workspace of this size.
func (w *Workspace) Reserve(variablesAndRows, entries int) error {
	if w.config.Reserve == nil {
		return nil
	}
	return w.config.Reserve(WorkspaceBytes(int64(variablesAndRows), int64(entries)))
}

// Sibling returns a workspace for another model, with the same kind of inner solver.
func (w *Workspace) Sibling(d *form.Description) (*Workspace, error) {
	s, err := NewStructure(d, false)
	if err != nil {
		return nil, err
	}
	return s.NewWorkspace(d, w.kind, w.config), nil
}

// NewAnalysis returns the room to differentiate the answers. It shares their symbolic factor if it can.
func (w *Workspace) NewAnalysis() (_ *sensitivity.Analysis, err error) {
	d, layout := w.Form.User, w.System.Layout()
	if err := w.Reserve(len(d.Start)+len(d.RowLower), d.Jacobian.Len()+d.Hessian.Len()); err != nil {
		return nil, err
	}
	if !w.System.HasHessian() {
		if layout, err = system.NewLayout(w.Form.Shape, d, false); err != nil {
			return nil, err
		}
	}
	return sensitivity.New(w.Form, layout, w.config), nil
}
