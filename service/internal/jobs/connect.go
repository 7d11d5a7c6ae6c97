package jobs

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"time"

	"github.com/nats-io/nats.go"
)

func (s *Store) connect() (err error) {
	options := []nats.Option{
		nats.Name("saddle"), nats.MaxReconnects(-1), nats.ReconnectWait(250 * time.Millisecond),
		nats.PingInterval(5 * time.Second), nats.NoCallbacksAfterClientClose(),
		nats.IgnoreAuthErrorAbort(), // credentials that have expired are read again, and may have been renewed
		nats.ReconnectBufSize(-1),   // a write that was reported as failed must not be sent minutes later
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { s.log.Warn("lost the connection to NATS", "error", err) }),
		nats.ReconnectHandler(func(c *nats.Conn) { s.log.Info("reconnected to NATS", "address", c.ConnectedAddr()) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { s.log.Warn("job store", "detail", err) }),
	}
	if s.config.Data != "" {
		if s.embedded, err = startEmbedded(s.config.Data, s.log); err != nil {
			return err
		}
		options = append(options, nats.InProcessServer(s.embedded), nats.Timeout(time.Minute))
	}
	if s.config.NATSCreds != "" {
		options = append(options, nats.UserCredentials(s.config.NATSCreds))
	}
	if s.config.NATSCA != "" {
		options = append(options, nats.RootCAs(s.config.NATSCA))
	}
	if s.config.NATSCert != "" {
		options = append(options, nats.ClientCert(s.config.NATSCert, s.config.NATSKey))
	}
	s.conn, err = nats.Connect(s.config.NATS, options...)
	return adviseOnConnecting(err)
}

// adviseOnConnecting adds the likely fix to an error from NATS.
func adviseOnConnecting(err error) error {
	var advice string
	switch {
	case err == nil:
		return nil
	case errors.As(err, new(*url.Error)): // which would quote a password
		return errors.New("that is not a URL; give one such as nats://127.0.0.1:4222")
	case errors.As(err, new(*fs.PathError)):
		return err
	case errors.Is(err, nats.ErrAuthorization):
		advice = "give --nats-creds with a file that this cluster accepts, or a user and password in the URL"
	case errors.As(err, new(*tls.CertificateVerificationError)):
		advice = "give --nats-ca with the authority that signed its certificate, and a URL with a name that is in it"
	case errors.Is(err, nats.ErrNoServers):
		advice = "check the URL, and that nats-server runs there"
	default:
		advice = "check whether NATS uses TLS (--nats-ca), wants a certificate (--nats-cert) or wants credentials (--nats-creds)"
	}
	return fmt.Errorf("%w; %s", err, advice)
}
