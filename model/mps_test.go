package model

import (
	"errors"
	"math"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/sparse"
)

func everythingMPS(t testing.TB) string {
	data, err := os.ReadFile("testdata/everything.mps")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func mustReadMPS(t *testing.T, file string) (*Blocks, []string) {
	t.Helper()
	q, warnings, err := ReadMPS(t.Context(), []byte(file), MPSOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return q, warnings
}

func TestMPSMeansTheSameHoweverItIsSaved(t *testing.T) {
	inf := math.Inf(1)
	want := &Blocks{
		Name: "EVERYTHING", Maximize: true, Variables: 6, Rows: 5,
		Constant: -7, Gradient: []float64{1.5, 0, 0, -2.5, 0, 0},
		Hessian: SparseMatrix{sparse.Coordinates{Row: []int32{0, 0}, Col: []int32{0, 1}}, []float64{-2, 0.5}},
		Jacobian: SparseMatrix{
			sparse.Coordinates{Row: []int32{0, 1, 2, 3, 4, 4, 4}, Col: []int32{0, 1, 1, 2, 2, 4, 5}},
			[]float64{1, 2, 3, 4, -1, 0.1, 1},
		},
		Lower: []float64{-1, 2.5, -inf, -inf, 0, -inf}, Upper: []float64{4, 2.5, inf, 8, inf, inf},
		RowLower: []float64{6, 1, 2, -4, 0}, RowUpper: []float64{10, 6, 8, 3, 0},
	}
	fixed := everythingMPS(t)
	free := regexp.MustCompile(`\b(X|AT|UP|DOWN|RHS) (\d|MOST|LEAST|BY)`).ReplaceAllString(fixed, "${1}_$2")
	for name, file := range map[string]string{
		"fixed":                      fixed,
		"fixed, CRLF":                strings.ReplaceAll(fixed, "\n", " \r\n\r\n"),
		"fixed, CR":                  strings.ReplaceAll(fixed, "\n", "\r"),
		"fixed, aligned by letter":   strings.ReplaceAll(fixed, " X ", " É "),
		"fixed, aligned by byte":     strings.ReplaceAll(fixed, "X 1 ", "É 1"),
		"fixed, Latin-1":             strings.ReplaceAll(fixed, " X ", " \xc9 "),
		"free":                       free,
		"free, tabs":                 regexp.MustCompile(` +`).ReplaceAllString(free, "\t"),
		"free, not indented":         regexp.MustCompile(`(?m)^ +`).ReplaceAllString(free, ""),
		"free, lower case":           strings.Replace(strings.ToLower(free), "everything", "EVERYTHING", 1),
		"free, D exponents":          strings.NewReplacer("E-1", "D-1", "1E30", "1d+30").Replace(free),
		"free, marked, last LF lost": "\ufeff" + strings.TrimSpace(free),
		"free, sense on its line":    strings.Replace(free, "OBJSENSE\n", "OBJSENSE", 1),
		"free, $ comment":            strings.Replace(free, "-2.5", "-2.5 $ a loss", 1),
	} {
		t.Run(name, func(t *testing.T) {
			got, warnings := mustReadMPS(t, file)
			got.Names, got.RowNames = nil, nil
			if !reflect.DeepEqual(got, want) || len(warnings) != 1 || !strings.Contains(warnings[0], "constant is -7") {
				t.Errorf("got %+v, warnings %q\nwant %+v", got, warnings, want)
			}
		})
	}
	if q, _ := mustReadMPS(t, fixed); q.Names[0] != "X 1" || q.RowNames[4] != "EXACT" {
		t.Errorf("names are %q and %q", q.Names, q.RowNames)
	}
}

const twoColumns = "NAME\nROWS\n N obj\n L r\nCOLUMNS\n x r 1\n y r 1\n"

func TestMPSQuadraticSections(t *testing.T) {
	// At (x, y) = (2, 3), x² + 4xy is 28 and x + y is 5.
	for sections, want := range map[string][2]float64{
		"QUADOBJ\n x x 2\n x y 4\n":              {28, 5},
		"QUADOBJ\n x x 2\n y x 1\n y x 3\n":      {28, 5},
		"QMATRIX\n x x 2\n x y 4\n y x 4\n":      {28, 5},
		"QSECTION obj\n x x 2\n y x 4\n":         {28, 5},
		"QSECTION r\n x x 2\n y x 4\n":           {0, 33},
		"QCMATRIX r\n x x 1\n x y 2\n y x 2\n":   {0, 33},
		"QUADOBJ\n x x 2\nQCMATRIX r\n y y -1\n": {4, -4},
	} {
		q, _ := mustReadMPS(t, twoColumns+sections+"ENDATA\n")
		if e := denseAt(t, mustBlocks(t, q), 2, 3); e.objective != want[0] || e.rows[0] != want[1] {
			t.Errorf("%q: objective %v and row %v; want %v", sections, e.objective, e.rows[0], want)
		}
	}
}

func TestMPSRelaxesWhatIsDiscreteAndSaysSo(t *testing.T) {
	q, warnings := mustReadMPS(t, `ROWS
 N obj
COLUMNS
 m 'MARKER' 'INTORG'
 a obj 1
 b obj 1
 m 'MARKER' 'INTEND'
 c obj 1
 d obj 1
 e obj 1
 f obj 1
BOUNDS
 UP s b 7
 BV s c
 LI s d 2
 UI s d 5
 LO s e 3
 SC s e 9
 UP s f -1
 UP other f 4
ENDATA`)
	if !slices.Equal(q.Lower, []float64{0, 0, 0, 2, 0, math.Inf(-1)}) || !slices.Equal(q.Upper, []float64{1, 7, 1, 5, 9, -1}) {
		t.Errorf("bounds are %v to %v", q.Lower, q.Upper)
	}
	for _, want := range []string{"several sets", "integer variables: 4", "semicontinuous", "negative upper"} {
		if !strings.Contains(strings.Join(warnings, "\n"), want) {
			t.Errorf("no %q in the warnings %q", want, warnings)
		}
	}
}

func TestMPSBoundsMeanWhatTheirWritersMeant(t *testing.T) {
	for lines, want := range map[string][2]float64{ // of the last column
		" FX b y 1\n BV b y": {1, 1}, " FX b y 0\n BV b y": {0, 0}, " BV b y\n FX b y 1": {1, 1}, " LO b y 1\n BV b y": {1, 1},
		" UP b y 0\n BV b y": {0, 0}, " FR b y\n BV b y": {0, 1}, " LO b y 2\n SI b y 4": {0, 4},
		" LO b new -1\n UP b new 2": {-1, 2}, " BV b new": {0, 1}, " UP b y 3\n UP other new 2": {0, 3},
	} {
		q, _ := mustReadMPS(t, twoColumns+"BOUNDS\n"+lines+"\nENDATA")
		if got := [2]float64{q.Lower[q.Variables-1], q.Upper[q.Variables-1]}; got != want {
			t.Errorf("%q gives %v; want %v", lines, got, want)
		}
	}
}

func TestAColumnMayAppearInAQuadraticSectionAlone(t *testing.T) {
	q, _ := mustReadMPS(t, twoColumns+"QUADOBJ\n x z 1\n z z 2\nENDATA")
	if got := denseAt(t, mustBlocks(t, q), 2, 0, 3).objective; got != 2*3+3*3 {
		t.Errorf("xz + z² is %v at (2, 3)", got)
	}
}

func TestLazyConstraintsAndUserCutsAreRows(t *testing.T) {
	q, _ := mustReadMPS(t, "ROWS\n N obj\nUSERCUTS\n L a\nLAZYCONS\n E b\nLAZYCONS 2\n G c\nCOLUMNS\nLAZYCONS a 1\nRHS\n a 1 b 2\n c 3\nENDATA")
	if !slices.Equal(q.RowLower, []float64{math.Inf(-1), 2, 3}) || !slices.Equal(q.RowUpper, []float64{1, 2, math.Inf(1)}) {
		t.Errorf("the rows run from %v to %v", q.RowLower, q.RowUpper)
	}
}

func TestAQuadraticSectionMayFollowENDATA(t *testing.T) {
	q, warnings := mustReadMPS(t, twoColumns+"ENDATA\n \nNAME same\nQMATRIX\n y y 4\nENDATA\nnotes, which mean nothing\n")
	if want := triplets([3]float64{1, 1, 4}); !reflect.DeepEqual(q.Hessian, want) || len(warnings) > 0 {
		t.Errorf("the Hessian is %v, with the warnings %q; want %v", q.Hessian, warnings, want)
	}
}

func TestMPSWarnsWhereItsAuthorMayHaveMeantMore(t *testing.T) {
	for file, want := range map[string]string{
		"*SENSE:Maximize\n" + twoColumns + "ENDATA":                      "add the line OBJSENSE MAX",
		twoColumns + "RHS\n b obj 10\nENDATA":                            "GLPK means 10",
		twoColumns + "BOUNDS\n UP b X 1\nENDATA":                         `such as "X", is taken for one more variable (variables: 1); did you mean x?`,
		twoColumns + "QCMATRIX r\n x y 1\nENDATA":                        "QCMATRIX lists one triangle",
		twoColumns + "ENDATA\n" + twoColumns + "QUADOBJ\n x x 1\nENDATA": "a second model",
	} {
		if q, warnings := mustReadMPS(t, file); len(warnings) != 1 || !strings.Contains(warnings[0], want) || q.Maximize || q.Hessian.Len() > 0 {
			t.Errorf("%q: got %+v and the warnings %q; want %q", file, q, warnings, want)
		}
	}
}

func TestMPSErrorsNameTheLineAndTheCause(t *testing.T) {
	for file, want := range map[string]string{
		"":                                             "line 1: the file ends before ENDATA",
		"hello there\n":                                "line 1: expected a section",
		"ROWS\n X r\n":                                 `line 2: "X" is not a type of row`,
		"ROWS\n E r\n L r\n":                           `line 3: row "r" is declared twice`,
		"OBJNAME c\n" + twoColumns + "ENDATA":          `OBJNAME gives "c"`,
		twoColumns:                                     "line 7: the file ends before ENDATA",
		twoColumns + " z q 1\n":                        `line 8: row "q" is not declared`,
		twoColumns + " z r 1,5\n":                      `line 8: "1,5" is not a number`,
		twoColumns + " z r NaN\n":                      `line 8: "NaN" is not a number`,
		twoColumns + " z r 1e999\n":                    "line 8: the coefficient 1e999 is infinite",
		twoColumns + " z r\n":                          "line 8: a line of COLUMNS takes",
		twoColumns + " z R 1\n":                        `line 8: row "R" is not declared in ROWS; did you mean r?`,
		twoColumns + "  * a comment\n":                 "line 8: this is not a line of data; if it is a comment",
		twoColumns + "RHS rhs\n":                       "line 8: this is not a line of data; if it opens the section RHS",
		twoColumns + "ENDATA\nQUADOBJ\n x x 1\n":       "line 10: the file ends before ENDATA",
		twoColumns + "BOUND\n":                         "did you mean BOUNDS?",
		twoColumns + "BOUNDS\n UP b x 1\n UP b 1\n":    `line 10: this bound names its set but no column`,
		twoColumns + "BOUNDS\n XX b x 1\n":             `line 9: "XX" is not a type of bound`,
		twoColumns + "BOUNDS\n LO b x inf\n":           "line 9: no number meets",
		twoColumns + "SOS\n":                           "line 8: a smooth solver cannot honour the section SOS",
		twoColumns + "QUADOBJ\n x y 1\n y x 1\nENDATA": "line 10: QUADOBJ lists one triangle, but this entry mirrors line 9",
		strings.Replace(everythingMPS(t), "X 6       EXACT", "X 6       EXALT", 1): `line 20: row "EXALT"`,
	} {
		if _, _, err := ReadMPS(t.Context(), []byte(file), MPSOptions{}); !errors.As(err, new(*SyntaxError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q: got %v; want %q", file, err, want)
		}
	}
}

func TestMPSStopsAtEachLimit(t *testing.T) {
	for name, limits := range map[string]Limits{"variables": {Variables: 5}, "rows": {Rows: 4}, "entries": {Entries: 6}} {
		_, _, err := ReadMPS(t.Context(), []byte(everythingMPS(t)), MPSOptions{Limits: limits})
		if over, ok := errors.AsType[*LimitError](err); !ok || over.Limit != name {
			t.Errorf("%+v: got %v", limits, err)
		}
	}
}

func FuzzReadMPS(f *testing.F) {
	f.Add([]byte(everythingMPS(f)))
	f.Add([]byte(twoColumns + " m 'MARKER' 'INTORG'\nRHS\n r 1e30\nBOUNDS\n SC x 1\nQCMATRIX r\n x y 1\nENDATA"))
	f.Fuzz(func(t *testing.T, data []byte) {
		q, _, err := ReadMPS(t.Context(), data, MPSOptions{})
		if err != nil {
			return
		}
		if p, err := q.Problem(t.Context(), Limits{}); err == nil {
			denseAt(t, p, p.Describe().Start...)
		}
	})
}
