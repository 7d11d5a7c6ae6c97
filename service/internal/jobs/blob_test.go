package jobs

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
)

func FuzzAStoredMessageReadsAsTheServerWroteIt(f *testing.F) {
	f.Add("a.b", uint64(7), []byte("payload"))
	f.Add(`"data":"AAAA"`, uint64(1), []byte(`{"message":{"data":"=`))
	f.Add("", uint64(0), []byte{})
	f.Fuzz(func(t *testing.T, subject string, sequence uint64, data []byte) {
		_, _ = parseStoredMessage(data) // which must not panic
		response := server.JSApiMsgGetResponse{Message: &server.StoredMsg{Subject: subject, Sequence: sequence, Data: data}}
		compact, _ := json.Marshal(response)
		spaced, _ := json.MarshalIndent(response, "", " ")
		for _, reply := range [][]byte{compact, spaced} {
			if got, err := parseStoredMessage(reply); err != nil || got.Seq != sequence || !bytes.Equal(got.Data, data) {
				t.Errorf("%s gives %+v, %v", reply, got, err)
			}
		}
	})
}
