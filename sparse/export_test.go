package sparse

func (f *PivotedLDL) Delays() int { return f.delays }
