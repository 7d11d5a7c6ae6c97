package limit

import "testing"

func TestSizesAreReadWithOrWithoutAUnit(t *testing.T) {
	for text, want := range map[string]Bytes{"0": 0, "4096": 4096, "12B": 12, "1k": 1024, "512MiB": 512 << 20, "1.5GB": 3 << 29, "2 TiB": 2 << 40} {
		var got Bytes
		if err := got.Set(text); err != nil || got != want {
			t.Errorf("%q is %d, %v; want %d", text, got, err, want)
		}
		if again := Bytes(-1); again.Set(got.String()) != nil || again != got {
			t.Errorf("%d prints as %v, which reads as %d", got, got, again)
		}
	}
	for _, text := range []string{"", "-1", "NaN", "1e30", "GiB", "3 parsecs"} {
		if new(Bytes).Set(text) == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
