package limit

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Bytes is an amount of memory. It is also the value of a flag such as --max-memory=8GiB.
type Bytes int64

var units = []string{"B", "KiB", "MiB", "GiB", "TiB"}

func (b Bytes) String() string {
	amount, unit := float64(b), 0
	for amount >= 1024 && unit < len(units)-1 {
		amount, unit = amount/1024, unit+1
	}
	return strconv.FormatFloat(amount, 'g', 4, 64) + units[unit]
}

// Set parses a number of bytes, with or without a unit. K, KB and KiB all mean 1024.
func (b *Bytes) Set(text string) error {
	number := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(text), "B"), "I")
	scale := 1.0
	for i, unit := range units[1:] {
		if rest, ok := strings.CutSuffix(number, unit[:1]); ok {
			number, scale = rest, math.Pow(1024, float64(i+1))
			break
		}
	}
	amount, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if inRange := amount >= 0 && amount*scale < 1<<62; err != nil || !inRange {
		return fmt.Errorf("%q is not a size; give one such as 4096, 512MiB or 1.5GiB", text)
	}
	*b = Bytes(math.Ceil(amount * scale))
	return nil
}

// Type names the kind of value in a command's help.
func (*Bytes) Type() string { return "size" }
