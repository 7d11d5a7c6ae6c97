package team_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/base/team"
)

type jobFunc func(member, item int)

func (f jobFunc) Do(member, item int) { f(member, item) }

func TestEveryItemRunsOnce(t *testing.T) {
	var crew team.Team
	for size := 1; size <= 4; size++ {
		crew.Start(size)
		for items := range 100 {
			runs := make([]int, items)
			crew.Run(jobFunc(func(_, item int) { runs[item]++ }), items)
			for item, count := range runs {
				if count != 1 {
					t.Fatalf("%d members ran item %d of %d %d times", size, item, items, count)
				}
			}
		}
		crew.Stop()
	}
}

func TestAHelpersPanicReachesTheCaller(t *testing.T) {
	var crew team.Team
	crew.Start(2)
	defer crew.Stop()
	defer func() {
		if message, _ := recover().(string); !strings.HasPrefix(message, "from the helper") {
			t.Errorf("recovered %q", message)
		}
	}()
	meet := make(chan struct{})
	crew.Run(jobFunc(func(member, _ int) {
		if member == 0 {
			<-meet
			return
		}
		meet <- struct{}{}
		panic("from the helper")
	}), 2)
}

func TestItemsTakeTheirTurnsInOrderEvenAfterAPanic(t *testing.T) {
	const items, broken = 200, 77
	var crew team.Team
	crew.Start(3)
	defer crew.Stop()
	var done []int
	defer func() {
		if recover() == nil || len(done) != items-1 || !slices.IsSorted(done) {
			t.Errorf("the turns were %v", done)
		}
	}()
	crew.Run(jobFunc(func(_, item int) {
		defer crew.EndTurn(item)
		if item == broken {
			panic("before its turn")
		}
		crew.AwaitTurn(item)
		done = append(done, item)
	}), items)
}
