package descent

import (
	"context"
	"math"
)

// All empirical.
const (
	// flatShare is the rise along a direction, against the objective's energy, below which second derivatives prove nothing.
	flatShare      = 1e-6
	flatDirections = 4
)

// probeApproach goes on the way that the solve came. Newton's method creeps only towards a point at which the
// curvature vanishes, such as that of x³, and may stop while there is still too much of it for probeFlat.
func (f *Finder) probeApproach(ctx context.Context, at Site) (alpha float64, err error) {
	for j, span := range f.spans {
		f.direction[j] = f.approach[j] / (span * span)
	}
	if curvature, err := f.invert(ctx); err != nil || math.IsInf(curvature, 1) { // that leaves the soft part, and keeps the constraints
		return 0, err
	}
	_, alpha, err = f.probe(ctx, at)
	return alpha, err
}

// movingShare is the share of the variables that the direction moves. In a sum of many terms, a few hold only so much of the energy.
func (f *Finder) movingShare() (share float64) {
	for j, change := range f.direction {
		share += (change / f.spans[j]) * (change / f.spans[j])
	}
	return share / float64(len(f.direction))
}

// probeFlat tries the softest directions of the factorised matrix, if it is flat along them.
func (f *Finder) probeFlat(ctx context.Context, at Site) (found Finding, err error) {
	for range flatDirections {
		f.scatter(f.direction)
		curvature, err := f.invert(ctx)
		if err == nil && !math.IsInf(curvature, 1) {
			f.weigh()
			curvature, err = f.invert(ctx)
		}
		if err != nil || curvature > flatShare*at.Energy*f.movingShare() {
			return found, err
		}
		level, alpha, err := f.probe(ctx, at)
		if alpha > 0 || err != nil {
			return Finding{Alpha: alpha}, err
		}
		if level { // along a random one of them, and so almost surely along all
			break
		}
		found.Unverified = "the Hessian is singular here, so only a few of the directions in which it is flat were tried for a lower point"
	}
	return found, nil
}
