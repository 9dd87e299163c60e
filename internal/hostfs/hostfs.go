// Package hostfs hides how operating systems differ in what they offer for files.
package hostfs
