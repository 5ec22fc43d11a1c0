function yes = is_octave()
yes = exist('OCTAVE_VERSION', 'builtin') > 0;
end
