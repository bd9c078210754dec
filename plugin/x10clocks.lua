-- A plugin manager puts the root of its clone on the runtime path. The plugin itself is in editors/nvim.
local plugin = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h:h') .. '/editors/nvim'

-- Where other plugins stand: after the user's own files, and before Neovim's and the `after` folders.
local paths = vim.o.runtimepath
local place = paths:find(vim.env.VIMRUNTIME, 1, true) or 1
vim.o.runtimepath = paths:sub(1, place - 1) .. vim.fn.escape(plugin, ',') .. ',' .. paths:sub(place)

-- Neovim has already looked for these.
for _, folder in ipairs({ plugin .. '/ftdetect', plugin .. '/plugin' }) do
  for name in vim.fs.dir(folder) do
    dofile(folder .. '/' .. name)
  end
end
