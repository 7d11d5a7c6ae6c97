//go:build !linux

package frontal

func preferHugePages([]float64) {}
