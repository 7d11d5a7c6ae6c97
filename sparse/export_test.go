package sparse

func (f *PivotedLDL) Delays() int { return f.delays }

func (s *Symbolic) Parts() int { return len(s.plan.Parts) }
