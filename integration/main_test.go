package integration

import (
	"testing"

	"github.com/saddle/saddle/integration/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }
