package edit

import (
	"fmt"
	"io/fs"

	"github.com/fsconv/fsconv/tree"
)

// Mkdir makes a directory that is 0755 and belongs to 0:0. With parents it makes
// those too, and a directory that exists is no error.
func (s *Session) Mkdir(path string, parents bool) error {
	v := s.newView()
	if err := v.mkdir(path, parents); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return v.commit(tree.FitOptions{})
}

func (v *view) mkdir(path string, parents bool) error {
	if !parents {
		parent, name := split(path)
		dir, err := v.resolve(parent+"/", followLast)
		if isMissing(err) {
			return fmt.Errorf("%w (-p makes missing parents)", err)
		}
		if err != nil {
			return err
		}
		there, err := v.child(dir, name)
		if err != nil {
			return err
		}
		if there != nil || name == "" {
			return fs.ErrExist
		}
	}
	_, err := v.resolve(path+"/", makeMissing)
	return err
}
