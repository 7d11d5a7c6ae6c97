package caller

import (
	"context"
	"sync"

	"golang.org/x/time/rate"

	"github.com/saddle/saddle/internal/api/limit"
)

// Throttle limits the calls of each Identity. There are only as many of those as
// the operator has issued tokens or certificates, so it forgets none.
type Throttle struct {
	PerSecond int // and as many in a burst; 0 is no limit
	buckets   sync.Map
}

// Limit counts one call, and refuses it if its caller is over the rate.
func (t *Throttle) Limit(ctx context.Context) error {
	if t.PerSecond == 0 {
		return nil
	}
	bucket, _ := t.buckets.LoadOrStore(Identity(ctx), rate.NewLimiter(rate.Limit(t.PerSecond), t.PerSecond))
	if !bucket.(*rate.Limiter).Allow() {
		return &limit.Error{What: "too many calls in one second", Flag: limit.RateFlag, Max: t.PerSecond}
	}
	return nil
}
