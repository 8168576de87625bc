% Draws a study's performance profile, and prints its steps as CSV.

args = argv();
if numel(args) < 4
  error("usage: octave performance_profile.m RESULTS.h5 STUDY iterations|gradients|seconds FIGURE.svg [SOLVER...]");
end
[file, study, cost, picture] = args{1:4};
solvers = args(5:end);

cases = struct2cell(load(file, study).(study));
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
  stairs([ts, right], [shares, shares(end)], "linewidth", 1.5, "linestyle", merge(mod(s - 1, 14) < 7, "-", "--"));
end
set(gca, "xscale", "log", "xlim", [1, right], "ylim", [0, 1.02]);
title(study, "interpreter", "none");
xlabel(["t, " cost " over the least"]);
ylabel("share solved");
legend(solvers, "location", "eastoutside", "interpreter", "none");
print(picture, "-dsvg", "-S900,500");
