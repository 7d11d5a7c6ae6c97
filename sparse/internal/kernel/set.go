package kernel

const (
	// Lanes is the number of rows in a band, and of columns in a tile.
	Lanes = 8
	// Tile is the number of entries in a tile.
	Tile = Lanes * Lanes
	// Group is the most bands that one call of [Set.Update] takes.
	Group = 3
	// Strip is the most columns in a strip.
	Strip = 4
)

// Set names an instruction set. Its methods are the kernels.
type Set uint8

// The instruction sets: those of amd64, slowest first, and that of arm64.
const (
	Plain Set = iota
	AVX2
	AVX512
	NEON
)

func (s Set) String() string { return [...]string{"Go", "AVX2", "AVX-512", "NEON"}[s] }

// Best is the fastest set that this processor runs.
func Best() Set { return best() }

// Available lists the sets that this processor runs, slowest first.
func Available() []Set { return available() }

// Bands is the number of bands that n rows take.
func Bands(n int) int { return (n + Lanes - 1) >> 3 }

// Layout places the bands of a matrix in a slice. Band 0 is Stride long, and
// each later one is longer than the last by Growth.
type Layout struct{ Stride, Growth int }

// Triangle is the layout of a lower triangle: band t has t+1 tiles.
func Triangle() Layout { return Layout{Stride: Tile, Growth: Tile} }

// Start is where band t begins, and so the length of the first t bands.
func (l Layout) Start(t int) int { return t*l.Stride + l.Growth*(t*(t-1)>>1) }

// From is the layout of the bands from t on.
func (l Layout) From(t int) Layout { return Layout{l.Stride + t*l.Growth, l.Growth} }
