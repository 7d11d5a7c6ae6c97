package engine

import (
	"cmp"
	"fmt"
	"slices"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/internal/base/option"
)

// restarted is a problem with another start.
type restarted struct {
	interior.Problem
	description interior.Description
}

func (r *restarted) Describe() *interior.Description { return &r.description }

// redescribed returns p with another start. A problem that is solved in a restated form does that itself, and so keeps the form.
func redescribed(p interior.Problem, d interior.Description) interior.Problem {
	if restated, ok := p.(interface {
		Redescribed(interior.Description) interior.Problem
	}); ok {
		return restated.Redescribed(d)
	}
	return &restarted{Problem: p, description: d}
}

func hasDuals(r *pb.Result) bool {
	return len(r.GetRowDuals())+len(r.GetLowerDuals())+len(r.GetUpperDuals()) > 0
}

// warmStart gives the problem the point and the duals of an earlier result.
func (s *source) warmStart(earlier *pb.Result) error {
	d := *s.problem.Describe()
	n := len(d.Start) - d.Parameters.Count
	parameters, names := d.Start[n:], d.Names[:min(len(d.Names), n)]
	if len(earlier.GetX()) == 0 {
		return wire.Invalid("warm_start.x", "it is empty; give the x of an earlier result")
	}
	variables := match(names, earlier.GetVariableNames(), n)
	if variables.byName && !slices.ContainsFunc(variables.from, func(k int) bool { return k >= 0 }) {
		return wire.Invalid("warm_start.variable_names", "none is a variable of this problem; leave them out to match by position")
	}
	rows := match(d.RowNames, earlier.GetRowNames(), len(d.RowLower))
	s.warnings = append(s.warnings, variables.unused("variable", earlier.GetVariableNames(), names)...)
	if len(earlier.GetRowDuals()) > 0 {
		s.warnings = append(s.warnings, rows.unused("row", earlier.GetRowNames(), d.RowNames)...)
	}
	err := cmp.Or(
		variables.carry(&d.Start, "warm_start.x", earlier.GetX()),
		variables.carry(&d.Duals.Lower, "warm_start.lower_duals", earlier.GetLowerDuals()),
		variables.carry(&d.Duals.Upper, "warm_start.upper_duals", earlier.GetUpperDuals()),
		rows.carry(&d.Duals.Row, "warm_start.row_duals", earlier.GetRowDuals()),
	)
	if len(parameters) > 0 {
		d.Start = slices.Concat(d.Start[:min(len(d.Start), n)], parameters)
		d.Duals.Lower, d.Duals.Upper = paddedIfGiven(d.Duals.Lower, len(parameters)), paddedIfGiven(d.Duals.Upper, len(parameters))
	}
	s.problem = redescribed(s.problem, d)
	return err
}

func paddedIfGiven(v []float64, zeros int) []float64 {
	if len(v) == 0 {
		return nil
	}
	return slices.Concat(v, make([]float64, zeros))
}

// matching pairs the variables, or the rows, of a problem with those of an earlier result.
type matching struct {
	earlierCount int
	byName       bool
	from         []int // the earlier index of each, or -1
}

func match(names, earlier []string, count int) matching {
	if len(names) == 0 || len(earlier) == 0 || slices.Equal(names, earlier) {
		return matching{earlierCount: count}
	}
	index := make(map[string]int, len(earlier))
	for k, name := range earlier {
		index[name] = k
	}
	m := matching{earlierCount: len(earlier), byName: true, from: make([]int, count)}
	for i, name := range names {
		if k, ok := index[name]; ok && name != "" {
			m.from[i] = k
		} else {
			m.from[i] = -1
		}
	}
	return m
}

// unused warns of the earlier names whose values go nowhere.
func (m matching) unused(kind string, earlier, names []string) []string {
	if !m.byName {
		return nil
	}
	used, count := make([]bool, len(earlier)), len(earlier)
	for _, k := range m.from {
		if k >= 0 && !used[k] {
			used[k], count = true, count-1
		}
	}
	if count == 0 {
		return nil
	}
	const mostSuggested = 10_000 // among more, a guess is slow and seldom right
	first, fault := earlier[slices.Index(used, false)], "matches no "+kind+" of the problem"
	if first != "" && slices.Contains(names, first) {
		fault = "comes again later"
	} else if guess := option.Nearest(first, names[:min(len(names), mostSuggested)]); guess != "" {
		fault += " (did you mean " + guess + "?)"
	}
	return []string{fmt.Sprintf("the warm start's %.40q %s, and is ignored (%ss ignored: %d)", first, fault, kind, count)}
}

// carry replaces *dst by the earlier values, if there are any, keeping its own where nothing matches.
func (m matching) carry(dst *[]float64, field string, earlier []float64) error {
	if err := checkFinite(field, earlier, m.earlierCount, true); err != nil || len(earlier) == 0 {
		return err
	}
	if !m.byName {
		*dst = earlier
		return nil
	}
	merged := make([]float64, len(m.from))
	copy(merged, *dst)
	for i, k := range m.from {
		if k >= 0 {
			merged[i] = earlier[k]
		}
	}
	*dst = merged
	return nil
}
