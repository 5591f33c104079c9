// Declares the operators named `source.*`. An executor thread imports this when a task first needs one.
import './file-survey.ts';
import './scan/scan-operator.ts';
import './write/write-operator.ts';
