package engine

import (
	"slices"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/internal/base/option"
	"github.com/saddle/saddle/model"
	"github.com/saddle/saddle/newton"
)

// Capabilities lists the engine's solvers, examples, options and limits.
func (e Engine) Capabilities() *pb.GetCapabilitiesResponse {
	c := &pb.GetCapabilitiesResponse{
		Options: slices.Concat(
			describeOptions(pb.Algorithm_ALGORITHM_INTERIOR, new(interior.Options)),
			describeOptions(pb.Algorithm_ALGORITHM_NEWTON, new(newton.Options))),
	}
	for _, name := range interior.InnerAuto.Choices() {
		info := &pb.InnerSolverInfo{InnerSolver: wire.Enum[pb.InnerSolver](name), Name: name, Algorithms: []pb.Algorithm{pb.Algorithm_ALGORITHM_INTERIOR}}
		if slices.Contains(newton.InnerAuto.Choices(), name) {
			info.Algorithms = append(info.Algorithms, pb.Algorithm_ALGORITHM_NEWTON)
		}
		c.InnerSolvers = append(c.InnerSolvers, info)
	}
	for _, example := range model.Examples() {
		c.Examples = append(c.Examples, &pb.ExampleInfo{Name: example.Name, Description: example.Description})
	}
	for _, entry := range e.Limits.List() {
		value, unit := entry.Number()
		c.Limits = append(c.Limits, &pb.LimitInfo{Flag: "--" + entry.Flag, Value: value, Unit: unit, Description: entry.Help})
	}
	return c
}

func describeOptions(algorithm pb.Algorithm, options any) []*pb.OptionInfo {
	var infos []*pb.OptionInfo
	for _, o := range append(option.List(new(wire.Choice)), option.List(options)...) {
		infos = append(infos, &pb.OptionInfo{
			Key: o.Key, Field: wire.FieldOf(o.Key), Algorithm: algorithm,
			DefaultValue: o.Default, ValidValues: o.Valid(), Description: o.Help,
		})
	}
	return infos
}
