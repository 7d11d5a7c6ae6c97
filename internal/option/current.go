package option

import (
	"fmt"
	"time"
)

// Current returns the option's value as text that Set reads back exactly.
func (o Option) Current() string {
	if o.isDuration() {
		return fmt.Sprint(time.Duration(o.field.Int()).Seconds())
	}
	return fmt.Sprint(o.field.Interface())
}
