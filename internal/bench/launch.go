package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"strconv"
	"time"
)

// launchArgument, as the first argument, makes this program a launcher.
//
// Linux starts a child's peak memory at that of the process it forked from.
// Commands are therefore forked from a new process that has done nothing else,
// and not from the benchmark, which has made the inputs.
const launchArgument = "--launch"

// A cost is what one command, or one script, took.
type cost struct {
	Time time.Duration
	Peak int64 // resident bytes of the largest process; 0 where unknown
	Read int64 // bytes that system calls read; 0 where unknown
}

// launch runs one command of a script and prints its cost as JSON.
func launch(words []string) error {
	stdout := os.Stderr
	if n := len(words); n > 2 && words[n-2] == ">" {
		file, err := os.Create(words[n-1])
		if err != nil {
			return err
		}
		defer file.Close()
		words, stdout = words[:n-2], file
	}
	cmd := exec.Command(words[0], words[1:]...)
	cmd.Stdout, cmd.Stderr = stdout, os.Stderr
	read, start := bytesRead(), time.Now()
	if err := cmd.Run(); err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(cost{time.Since(start), peakMemory(cmd.ProcessState), bytesRead() - read})
}

// bytesRead counts for this process and the children that it has waited for.
func bytesRead() int64 {
	n, _ := strconv.ParseInt(field("/proc/self/io", "rchar"), 10, 64)
	return n
}
