package outfile

import (
	"errors"
	"testing"
)

func TestAFailedBackgroundSyncIsNotForgotten(t *testing.T) {
	lost := errors.New("lost")
	results := make(chan error, 2)
	results <- lost
	results <- nil
	s := syncer{sync: func() error { return <-results }}

	s.wrote(syncEvery - 1)
	if s.running.Wait(); len(results) != 2 {
		t.Fatal("a sync began before it was due")
	}
	s.wrote(1)
	s.running.Wait()
	if err := s.finish(); !errors.Is(err, lost) {
		t.Errorf("got %v", err)
	}
}
