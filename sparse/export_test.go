package sparse

func (f *PivotedLDL) Delays() int { return f.counts.Delays }

func (s *Symbolic) Parts() int { return len(s.plan.Parts) }
