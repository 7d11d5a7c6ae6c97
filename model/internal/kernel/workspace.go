package kernel

// Workspace is all that running batches writes to. It serves one goroutine at a time.
type Workspace struct {
	registers []float64
	kept      []float64 // what each stage of each batch leaves to the next
	replayed  []float64 // for Explain
}

// Layout is the room that the batches of one Compiler need.
type Layout struct {
	registers place
	kept      int
}

// add gives b its part of every workspace.
func (l *Layout) add(b *Batch) {
	b.keptAt = l.kept
	l.kept += b.keptColumns * b.count
	l.registers = max(l.registers, b.registers)
}

// NewWorkspace allocates that room.
func (l Layout) NewWorkspace() Workspace {
	return Workspace{registers: make([]float64, int(l.registers+1)*Block), kept: make([]float64, l.kept)}
}

// Fork returns a workspace in which another goroutine may run other terms. What they leave to later stages, it leaves in w.
func (w *Workspace) Fork() Workspace {
	return Workspace{registers: make([]float64, len(w.registers)), kept: w.kept}
}
