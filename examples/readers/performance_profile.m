% Draws a study's performance profile, and prints its steps as CSV.

args = argv();
if numel(args) < 4
  error("usage: octave performance_profile.m RESULTS.h5 STUDY iterations|gradients|seconds FIGURE.svg [SOLVER...]");
end
[file, study, cost, picture] = args{1:4};
solvers = args(5:end);

results = load(file);
if !isfield(results, study)
  error("there is no study named %s", study);
end
cases = struct2cell(results.(study));
if isempty(solvers)
  solvers = setdiff(fieldnames(cases{1}), "instance");
end

% A row for each solver, and a column for each trial of each case.
of_solver = @(solver, name) cell2mat(cellfun(@(c) double(c.(solver).(name)), cases', "UniformOutput", false));
measure = @(name) cell2mat(cellfun(@(solver) of_solver(solver, name), solvers(:), "UniformOutput", false));
spent = measure(cost);
counts = measure("solved") & isfinite(spent);
spent = merge(counts, max(spent, merge(strcmp(cost, "seconds"), 1e-6, 1)), Inf);
ratios = merge(counts, spent ./ min(spent, [], 1), Inf);
right = 1.2 * max([2; ratios(counts)(:)]);

figure("visible", "off");
hold on;
printf("solver,t,share\n");
for s = 1:numel(solvers)
  ts = unique([1, ratios(s, counts(s, :))]);
  shares = lookup(sort(ratios(s, :)), ts) / columns(ratios);
  printf([solvers{s} ",%.17g,%.17g\n"], [ts; shares]);
  style = merge(mod(s - 1, 14) < 7, "-", "--");
  curve = stairs([ts, right], [shares, shares(end)], "linewidth", 2, "linestyle", style);
  % Under gnuplot, a long legend would cover the curves.
  text(1.02, 1 - (s - 1) / max(14, numel(solvers)), [style " " solvers{s}], "units", "normalized", ...
       "color", get(curve, "color"), "interpreter", "none");
end
set(gca, "xscale", "log", "xlim", [1, right], "ylim", [0, 1.02], "position", [0.1, 0.17, 0.62, 0.68]);
title(study, "interpreter", "none");
xlabel(["t, " cost " over the least"]);
ylabel("share solved");
print(picture, "-dsvg", "-S900,500");
