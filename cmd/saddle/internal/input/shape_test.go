package input

import (
	"encoding/json"
	"strings"
	"testing"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

func TestAMessageWithoutFieldsMustBeAnObjectToo(t *testing.T) {
	err := checkObject(json.NewDecoder(strings.NewReader("true")), "stop", new(pb.Stop).ProtoReflect().Descriptor())
	if want := "stop must be an object, such as {}"; err == nil || err.Error() != want {
		t.Errorf("got %v; want %q", err, want)
	}
}
