//go:build (amd64 || arm64) && !purego

// func growStack()
TEXT ·growStack(SB), 0, $16777216-0
	RET

// func reserveStack()
TEXT ·reserveStack(SB), 0, $32768-0
	RET
