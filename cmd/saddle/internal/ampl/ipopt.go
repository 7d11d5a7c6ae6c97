package ampl

import (
	"slices"
	"strconv"
	"strings"

	"github.com/saddle/saddle/cmd/saddle/internal/input"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/option"
	"github.com/saddle/saddle/newton"
)

// translation is an Ipopt option that means the same as one of ours.
type translation struct {
	key    string
	values map[string]string // nil if they are the same
}

// translations is a function, not a variable, so that it costs nothing at start-up.
func translations() map[string]translation {
	return map[string]translation{
		"maxit":                 {key: "max_iter"},
		"outlev":                {key: "print_level"},
		"warm_start_init_point": {key: "warm_start"},
		"hessian_approximation": {"hessian", map[string]string{"exact": "auto", "limited-memory": "lbfgs"}},
		"derivative_test": {"check_derivatives", map[string]string{
			"none": "false", "first-order": "true", "second-order": "true", "only-second-order": "true",
		}},
	}
}

// ipoptOnly lists the Ipopt options that have no counterpart here. They are
// spelt out, not matched by prefix, so that a misspelling is still caught.
const ipoptOnly = `
accept_after_max_steps accept_every_trial_step acceptable_compl_inf_tol acceptable_constr_viol_tol
acceptable_dual_inf_tol acceptable_iter acceptable_obj_change_tol adaptive_mu_globalization adaptive_mu_kkt_norm_type
adaptive_mu_kkterror_red_fact adaptive_mu_kkterror_red_iters adaptive_mu_monotone_init_factor
adaptive_mu_restore_previous_iterate adaptive_mu_safeguard_factor alpha_for_y alpha_for_y_tol alpha_min_frac
alpha_red_factor barrier_tol_factor bound_frac bound_mult_init_method bound_mult_init_val bound_mult_reset_threshold
bound_relax_factor check_derivatives_for_naninf chi_cup chi_hat chi_tilde constr_mult_init_max
constr_mult_reset_threshold constraint_violation_norm_type corrector_compl_avrg_red_fact corrector_type
delta delta_y_max dependency_detection_with_rhs dependency_detector derivative_test_first_index
derivative_test_perturbation derivative_test_print_all derivative_test_tol diverging_iterates_tol epsilon_c
eta_min eta_penalty eta_phi evaluate_orig_obj_at_resto_trial expect_infeasible_problem expect_infeasible_problem_ctol
expect_infeasible_problem_ytol fast_des_fact fast_step_computation file_append file_print_level filter_margin_fact
filter_max_margin filter_reset_trigger findiff_perturbation first_hessian_perturbation fixed_mu_oracle
fixed_variable_treatment gamma_hat gamma_phi gamma_theta gamma_tilde grad_f_constant gradient_approximation
halt_on_ampl_error hessian_approximation_space hessian_constant honor_original_bounds hsllib inf_pr_output
jac_c_constant jac_d_constant jacobian_approximation jacobian_regularization_exponent jacobian_regularization_value
kappa_d kappa_sigma kappa_soc kappa_x_dis kappa_y_dis least_square_init_duals least_square_init_primal
limited_memory_aug_solver limited_memory_init_val limited_memory_init_val_max limited_memory_init_val_min
limited_memory_initialization limited_memory_max_history limited_memory_max_skipping limited_memory_special_for_resto
limited_memory_update_type line_search_method linear_scaling_on_demand linear_solver linear_system_scaling magic_steps
max_filter_resets max_hessian_perturbation max_refinement_steps max_resto_iter max_soc max_soft_resto_iters
mehrotra_algorithm min_alpha_primal min_hessian_perturbation min_refinement_steps mu_allow_fast_monotone_decrease
mu_init mu_linear_decrease_factor mu_max mu_max_fact mu_min mu_oracle mu_strategy mu_superlinear_decrease_power
mu_target mult_diverg_feasibility_tol mult_diverg_y_tol neg_curv_test_reg neg_curv_test_tol
never_use_fact_cgpen_direction never_use_piecewise_penalty_ls nlp_lower_bound_inf nlp_scaling_constr_target_gradient
nlp_scaling_max_gradient nlp_scaling_min_value nlp_scaling_obj_target_gradient nlp_upper_bound_inf
nu_inc nu_init num_linear_variables obj_max_inc obj_scaling_factor pardisolib pen_des_fact pen_init_fac
pen_theta_max_fact penalty_init_max penalty_init_min penalty_max penalty_update_compl_tol
penalty_update_infeasibility_tol perturb_always_cd perturb_dec_fact perturb_inc_fact perturb_inc_fact_first
piecewisepenalty_gamma_infeasi piecewisepenalty_gamma_obj point_perturbation_radius print_advanced_options
print_frequency_iter print_frequency_time print_info_string print_options_documentation print_options_latex_mode
print_options_mode print_timing_statistics print_user_options quality_function_balancing_term
quality_function_centrality quality_function_max_section_steps quality_function_norm_type
quality_function_section_qf_tol quality_function_section_sigma_tol recalc_y recalc_y_feas_tol replace_bounds
required_infeasibility_reduction residual_improvement_factor residual_ratio_max residual_ratio_singular
resto_failure_feasibility_threshold resto_penalty_parameter resto_proximity_weight rho s_max s_phi s_theta
skip_corr_if_neg_curv skip_corr_in_monotone_mode skip_finalize_solution_call slack_bound_frac slack_bound_push
slack_move soc_method soft_resto_pderror_reduction_factor start_with_resto suppress_all_output tau_min theta_max_fact
theta_min_fact timing_statistics tiny_step_tol tiny_step_y_tol vartheta warm_start_bound_frac warm_start_bound_push
warm_start_entire_iterate warm_start_mult_bound_push warm_start_mult_init_max warm_start_same_structure
warm_start_slack_bound_frac warm_start_slack_bound_push warm_start_target_mu watchdog_shortened_iter_trigger
watchdog_trial_iter_max`

// linearSolvers are the values of Ipopt's linear_solver.
var linearSolvers = []string{"ma27", "ma57", "ma77", "ma86", "ma97", "mumps", "pardiso", "pardisomkl", "spral", "wsmp"}

// linearSolverPrefixes start the names of the options of Ipopt's linear solvers.
var linearSolverPrefixes = []string{"ma27_", "ma28_", "ma57_", "ma77_", "ma86_", "ma97_", "mumps_", "pardiso_", "pardisomkl_", "spral_", "wsmp_"}

func isIpoptOnly(key string) bool {
	key = strings.TrimPrefix(key, "resto.")
	return slices.Contains(strings.Fields(ipoptOnly), key) ||
		slices.ContainsFunc(linearSolverPrefixes, func(prefix string) bool { return strings.HasPrefix(key, prefix) })
}

// homonyms are Ipopt options whose names mean something else here.
var homonyms = []string{"sigma_min", "sigma_max", "theta_min"}

// writtenForSaddle says whether settings ask for a method in which the homonyms have our meaning.
func writtenForSaddle(settings []input.Setting) bool {
	return slices.ContainsFunc(settings, func(s input.Setting) bool {
		return s.Key == "mode" && strings.EqualFold(s.Value, "paper") || s.Key == "algorithm" && strings.EqualFold(s.Value, "newton")
	})
}

// interiorOnly are the options of Ipopt's that the interior-point method has and the equation solver lacks. A caller
// such as IDAES sends them with every solve, so they must not keep a user from choosing the equation solver.
var interiorOnly = []string{"constr_viol_tol", "dual_inf_tol", "compl_inf_tol", "bound_push", "nlp_scaling_method"}

// mayAskForNewton says whether settings send a square system to the equation solver.
func mayAskForNewton(settings []input.Setting) bool {
	if slices.ContainsFunc(settings, func(s input.Setting) bool { return s.Key == "algorithm" && strings.EqualFold(s.Value, "interior") }) {
		return false
	}
	newtons, interiors := keysOf(option.List(new(newton.Options))), keysOf(option.List(new(interior.Options)))
	return writtenForSaddle(settings) || slices.ContainsFunc(settings, func(s input.Setting) bool {
		return slices.Contains(newtons, s.Key) && !slices.Contains(interiors, s.Key) && !slices.Contains(homonyms, s.Key)
	})
}

// checkIgnorable refuses an Ipopt option that asks for another answer, not for another way to the same one.
func checkIgnorable(key, value string) error {
	number, _ := strconv.ParseFloat(strings.NewReplacer("d", "e", "D", "e").Replace(value), 64) // 0 if it is no number
	switch {
	case key == "obj_scaling_factor" && number < 0:
		return &option.Error{Key: key, Reason: "a negative factor turns the objective round, which saddle does not do; change the objective's sense in the model"}
	case key == "mu_target" && number > 0:
		return &option.Error{Key: key, Reason: "saddle cannot stop at a point of the central path; leave it out to solve the problem itself"}
	}
	return nil
}

// ipoptPhrase returns the words by which programs know Ipopt's outcomes.
func ipoptPhrase(code int) string {
	switch code {
	case codeSolved:
		return "Optimal Solution Found"
	case codeAcceptable:
		return "Solved To Acceptable Level"
	case codeInfeasible:
		return "Problem may be infeasible"
	case codeUnbounded:
		return "problem might be unbounded"
	case codeIterationLimit:
		return "Maximum Number of Iterations Exceeded"
	case codeTimeLimit:
		return "Maximum CPU Time Exceeded"
	case codeBadOption:
		return "OPTION_INVALID"
	default:
		return "not solved"
	}
}
