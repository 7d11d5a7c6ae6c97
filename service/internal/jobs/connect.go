package jobs

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

func (s *Store) connect() error {
	options, err := s.config.secrets()
	if err != nil {
		return err
	}
	options = append(options,
		nats.Name("saddle"), nats.Timeout(10*time.Second), nats.MaxReconnects(-1), nats.ReconnectWait(250*time.Millisecond),
		nats.PingInterval(5*time.Second), nats.NoCallbacksAfterClientClose(),
		nats.IgnoreAuthErrorAbort(), // credentials that have expired are read again, and may have been renewed
		nats.ReconnectBufSize(-1),   // a write that was reported as failed must not be sent minutes later
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { s.log.Warn("lost the connection to NATS", "error", err) }),
		nats.ReconnectHandler(func(c *nats.Conn) {
			s.noteOutage()
			s.log.Info("reconnected to NATS", "address", c.ConnectedAddr())
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { s.log.Warn("job store", "detail", err) }),
	)
	if s.config.Data != "" {
		if s.embedded, err = startEmbedded(s.config.Data, s.log); err != nil {
			return fmt.Errorf("--data: %w", err)
		}
		options = append(options, nats.InProcessServer(s.embedded), nats.Timeout(time.Minute))
	}
	if s.conn, err = nats.Connect(s.config.NATS, options...); err != nil {
		return fmt.Errorf("%s: %w", s.config.flag(), adviseOnConnecting(err))
	}
	return nil
}

// secrets returns the options that name files, which it tries now so that a fault comes with its flag.
func (c Config) secrets() (options []nats.Option, err error) {
	add := func(flags, path string, option nats.Option) {
		if path == "" || err != nil {
			return
		}
		var trial nats.Options
		if err = option(&trial); err == nil && trial.SignatureCB != nil {
			_, err = trial.SignatureCB(nil)
		}
		if options = append(options, option); err != nil {
			err = fmt.Errorf("%s: %s", flags, strings.TrimPrefix(err.Error(), "nats: "))
		}
	}
	add("--nats-creds", c.NATSCreds, nats.UserCredentials(c.NATSCreds))
	add("--nats-ca", c.NATSCA, nats.RootCAs(c.NATSCA))
	add("--nats-cert and --nats-key", c.NATSCert, nats.ClientCert(c.NATSCert, c.NATSKey))
	return options, err
}

// adviseOnConnecting adds the likely fix to an error from NATS.
func adviseOnConnecting(err error) error {
	var advice string
	switch {
	case errors.As(err, new(*url.Error)): // which would quote a password
		return errors.New("that is not a URL; give one such as nats://127.0.0.1:4222")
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
